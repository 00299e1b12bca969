"""What managers do: assess the stocks, forecast, and set regulations by rules."""

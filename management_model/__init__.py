"""The management procedure: assess the stocks, forecast, and set regulations by rules."""

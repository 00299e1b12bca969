"""The true world: stocks, fleets, fishing, behaviour, economics and sampling."""

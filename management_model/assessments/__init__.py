"""The ways of estimating a stock from its record."""

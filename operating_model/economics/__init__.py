"""Prices, costs, and the accounts of the fleets, the treasuries and society."""

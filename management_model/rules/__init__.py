"""Harvest control rules and other management measures, each of which amends a draft."""

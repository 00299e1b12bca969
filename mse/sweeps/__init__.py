"""Grids of variants of a scenario."""

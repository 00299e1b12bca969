"""Brings a scenario into line with what was observed (Sparre 2008, Annex E and B.2)."""

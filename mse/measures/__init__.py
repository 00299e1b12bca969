"""The definitions of the performance measures, and the tallies that estimate them."""

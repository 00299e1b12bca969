"""A results folder: what it is to hold, and how that is written and read."""

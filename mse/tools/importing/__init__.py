"""Turns a working group's files into a scenario that is ready to run."""

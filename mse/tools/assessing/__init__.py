"""Assesses a real stock once, from a working group's files."""

"""Scenario files: finding, merging, checking and holding them."""

"""Reads text, YAML and tables as people save them."""

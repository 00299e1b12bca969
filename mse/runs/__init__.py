"""A run: its batches, and where their results are kept."""

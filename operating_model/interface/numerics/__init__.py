"""Arrays, compiled loops, sparse sums and random numbers. Nothing here knows of fish."""

"""Performance measures, and comparisons of regimes."""

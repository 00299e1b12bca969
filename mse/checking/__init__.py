"""What a valid scenario amounts to, and what in it looks like a slip."""

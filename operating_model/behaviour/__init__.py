"""How fishers decide whether, where and how to fish."""

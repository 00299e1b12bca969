"""From days at sea to fish caught: catchability, selection, discards, the catch equation."""

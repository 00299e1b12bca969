"""The observation model: the data that come from the true world, and their errors."""

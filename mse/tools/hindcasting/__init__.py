"""`mse hindcast`: a scenario run through the past, beside what was observed."""

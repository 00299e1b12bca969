"""Reference points: per recruit, at equilibrium, and by simulation."""

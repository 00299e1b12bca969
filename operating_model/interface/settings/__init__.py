"""How a scenario's keys are declared and checked, and the ways of writing a parameter."""

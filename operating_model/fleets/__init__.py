"""The vessels, the effort that they plan, and the limits on it."""

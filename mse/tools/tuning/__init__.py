"""`mse tune`: the settings of a regime that meet a request best, on shared futures."""

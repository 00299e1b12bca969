"""The contract between the two models: observations go one way, and regulations the other.

Nothing here, nor in `settings` and `numerics`, holds the true state of the world. So management
may import all of it.
"""

"""What both models share: settings, labelled parameters, observations and regulations.

Nothing here holds the true state of the world, so management may import all of it.
"""

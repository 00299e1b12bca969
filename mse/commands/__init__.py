"""The commands of `mse`. Each module is named for one, and has a function `command`."""

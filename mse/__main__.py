"""Lets `python -m mse` stand for the `mse` command."""

from mse.cli import main

if __name__ == "__main__":
    main()

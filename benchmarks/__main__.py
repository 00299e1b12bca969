"""Runs the benchmarks, each in a process of its own: `python benchmarks`."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

NAMES = ("speed", "scaling", "sweep")

parser = argparse.ArgumentParser(description="Measure the speed and memory of fisheries-mse.")
parser.add_argument("--only", choices=NAMES, help="run one benchmark")
parser.add_argument(
    "--yardstick",
    metavar="SCRIPT",
    help="a baseline that takes sizes as options, and prints microseconds for a replicate-year",
)
arguments = parser.parse_args()
for name in [arguments.only] if arguments.only else NAMES:
    baseline = [arguments.yardstick] if name == "speed" and arguments.yardstick else []
    command = [sys.executable, "-u", Path(__file__).with_name(f"{name}.py"), *baseline]
    subprocess.run(command, check=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})

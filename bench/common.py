"""What the benchmarks share: the baseline B, timing, whole processes and the command line."""

import argparse
import os
import subprocess
import sys
import time
import timeit
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import trim_fast as tf

COMMAND = [sys.executable, "-m", "trim_fast"]


def best_times(functions, repeat=5):
    """Seconds a call of each, from the fastest of several batches of at least 0.2 seconds.

    The functions take turns, so that a change in the machine's speed meets them all.
    """
    timers = [timeit.Timer(function) for function in functions]
    numbers, best = map(list, zip(*(timer.autorange() for timer in timers), strict=True))
    for _ in range(repeat - 1):
        for i, timer in enumerate(timers):
            best[i] = min(best[i], timer.timeit(numbers[i]))
    return [seconds / number for seconds, number in zip(best, numbers, strict=True)]


def best_time(function, repeat=5):
    return best_times([function], repeat)[0]


def five_estimates():
    """The work that takes B: five scikit-learn estimates on 30 points."""
    from sklearn.feature_selection import mutual_info_regression

    bins = np.random.default_rng(0).normal(size=(5, 2, 30))
    return lambda: [mutual_info_regression(x[:, None], y) for x, y in bins]


def baseline():
    return best_time(five_estimates())


def run_process(*command):
    """The seconds and the peak megabytes of a whole process (Linux and macOS)."""
    # A child's peak starts at its parent's size, so a small go-between starts it.
    launcher = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    done = subprocess.run(
        [sys.executable, "-c", launcher, *map(str, command)], capture_output=True, text=True
    )
    if done.returncode:
        raise RuntimeError(done.stderr)
    seconds, peak = map(float, done.stdout.split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


def timed(function):
    start = time.perf_counter()
    value = function()
    return value, time.perf_counter() - start


def main(description, sections, needing_data=()):
    """Runs the chosen sections and prints the rows that each yields."""
    by_name = {section.__name__: section for section in (*sections, *needing_data)}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("sections", nargs="*", help=f"any of: {', '.join(by_name)} (default: all)")
    parser.add_argument(
        "--data", type=Path, default=os.environ.get("TRIM_FAST_DATA"), help="the folder with aml/"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(by_name):
        parser.error(f"unknown sections: {', '.join(sorted(unknown))}")
    warnings.simplefilter("ignore", tf.InputWarning)
    print(tf.build_info())
    for name in arguments.sections or by_name:
        section = by_name[name]
        print(f"\n{name}: {section.__doc__.splitlines()[0]}", flush=True)
        if section in needing_data and arguments.data is None:
            print("skipped: give --data or set TRIM_FAST_DATA")
            continue
        rows = section(arguments.data) if section in needing_data else section()
        table = pd.DataFrame(list(rows))
        print(table.to_string(index=False, na_rep="", float_format="{:,.5g}".format), flush=True)

"""What the design benchmarks share: timing, memory, and choosing sections."""

import argparse
import os
import subprocess
import sys
import time

from publishing import report


def timed(function, *arguments, **keywords):
    start = time.perf_counter()
    return function(*arguments, **keywords), time.perf_counter() - start


def run_command(line, **environment):
    """Run `po2synth` in a process of its own; give its output, seconds and peak megabytes."""
    command = [sys.executable, "-m", "po2synth", *line.split()]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | environment) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return output, time.perf_counter() - start, usage.ru_maxrss / 1024


def ratio_cell(ratios):
    """The error ratio, or how far the worst metric is over its limit."""
    worst = max(ratios)
    return f"{next(iter(ratios)):.4f}" if worst <= 1 else f"misses by {100 * (worst - 1):.3g}%"


def run_sections(description, page, sections):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}; default: all")
    parser.add_argument("--publish", action="store_true", help=f"write the results into {page}")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(sections):
        parser.error(f"no section {unknown.pop()}")
    for name in arguments.sections or sections:
        text = sections[name](arguments.publish)
        report(text, page=page, section=name, publish=arguments.publish)

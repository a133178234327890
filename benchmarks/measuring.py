"""What the design benchmarks share: timing, memory, and choosing sections."""

import argparse
import os
import subprocess
import sys
import time

from publishing import report

# A child's peak memory starts at its parent's, so a small process stands in between.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:])
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def timed(function, *arguments, **keywords):
    start = time.perf_counter()
    return function(*arguments, **keywords), time.perf_counter() - start


def run_command(line, **environment):
    """Run `po2synth` in a process of its own; give its output, seconds and peak megabytes."""
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, "-m", "po2synth", *line.split()]
    output = subprocess.check_output(command, env=os.environ | environment, text=True)
    output, seconds, kilobytes = output.rsplit(maxsplit=2)
    return output, float(seconds), int(kilobytes) / 1024


def ratio_cell(ratios):
    """The error ratio, or how far the worst metric is over its limit."""
    worst = max(ratios)
    return f"{next(iter(ratios)):.4f}" if worst <= 1 else f"misses by {100 * (worst - 1):.3g}%"


def run_sections(description, page, sections):
    """`page` is the name of a doc, or maps each section to one."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}; default: all")
    parser.add_argument("--publish", action="store_true", help="write the results into the docs")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(sections):
        parser.error(f"no section {unknown.pop()}")
    for name in arguments.sections or sections:
        text = sections[name](arguments.publish)
        own_page = page if isinstance(page, str) else page[name]
        report(text, page=own_page, section=name, publish=arguments.publish)

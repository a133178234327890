"""Whether `sim`, and the testbench that it exports, catch every fault that changes behaviour.

    python benchmarks/mutation.py [--publish] [--most N] [CORE ...]

Needs Icarus Verilog and a native Yosys. Exits 1 if a mutant escapes that is not proven equivalent.
"""

import argparse
import random
import sys
import tempfile
from pathlib import Path

from mutating.cores import CORES
from mutating.faults import KINDS, mutants
from mutating.trial import Trial
from publishing import markdown_table, report

COLUMNS = ("Mutants", "Proven equivalent", "Caught by `sim`", "By the exported bench", "Undecided")


def chosen(everything, most):
    """Every dropped reset, and a seeded sample of each other kind."""
    generator = random.Random(0)
    for kind in KINDS:
        some = [mutant for mutant in everything if mutant.kind == kind]
        yield from some if kind == "reset" else generator.sample(some, min(len(some), most))


def scored(name, most):
    """The core's row of the table. Each escape is told as it is found."""
    verdicts = []
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(CORES[name](), Path(folder))
        for mutant in chosen(mutants(trial.original), most):
            verdicts.append(verdict := trial.judge(mutant))
            if verdict.escaped:
                print(f"  {mutant.change} escapes: {verdict}", file=sys.stderr)
    row = [name, len(verdicts), *(sum(map(bool, column)) for column in zip(*verdicts, strict=True))]
    row.append(sum(verdict.equivalent is None for verdict in verdicts))
    print(*row, file=sys.stderr)
    return row


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cores", nargs="*", help=f"any of {', '.join(CORES)}; default: all")
    parser.add_argument("--most", type=int, default=5, help="mutants of a kind in each core")
    parser.add_argument("--publish", action="store_true", help="write the table into the docs")
    arguments = parser.parse_args()
    if unknown := set(arguments.cores) - set(CORES):
        parser.error(f"no such core: {', '.join(sorted(unknown))}")
    rows = [scored(name, arguments.most) for name in arguments.cores or CORES]
    totals = [sum(column) for column in list(zip(*rows, strict=True))[1:]]
    table = markdown_table(["Core", *COLUMNS], [*rows, ["**All**", *totals]])
    report(table, page="simulation.md", section="mutation", publish=arguments.publish)
    total, equivalent, *caught, _undecided = totals
    sys.exit(equivalent + min(caught) < total)


if __name__ == "__main__":
    main()

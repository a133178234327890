"""Whether `sim`, and the testbench that it exports, catch every fault that changes behaviour.

    python benchmarks/mutation.py [--publish] [--most N] [CORE ...]

Needs Icarus Verilog and a native Yosys. Exits 1 if a mutant escapes that is not proven equivalent.
"""

import argparse
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

from mutating.cores import CORES
from mutating.faults import KINDS, mutants
from mutating.trial import Trial
from publishing import markdown_table, report

COLUMNS = ("Mutants", "Proven equivalent", "Caught by `sim`", "By the exported bench")


def chosen(everything, most):
    """Every dropped reset, and a seeded sample of each other kind."""
    generator = random.Random(0)
    for kind in KINDS:
        some = [mutant for mutant in everything if mutant.kind == kind]
        yield from some if kind == "reset" else generator.sample(some, min(len(some), most))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cores", nargs="*", help=f"any of {', '.join(CORES)}; default: all")
    parser.add_argument("--most", type=int, default=20, help="mutants of a kind in each core")
    parser.add_argument("--publish", action="store_true", help="write the table into the docs")
    arguments = parser.parse_args()
    counts = {kind: Counter() for kind in (*KINDS, "all")}
    for name in arguments.cores or CORES:
        print(name, file=sys.stderr)
        with tempfile.TemporaryDirectory() as folder:
            trial = Trial(CORES[name](), Path(folder))
            for mutant in chosen(mutants(trial.original), arguments.most):
                verdict = trial.judge(mutant)
                if verdict.escaped:
                    print(f"  {mutant.change} escapes: {verdict}", file=sys.stderr)
                outcome = dict(zip(COLUMNS, (1, *map(bool, verdict)), strict=True))
                for row in (mutant.kind, "all"):
                    counts[row].update(outcome)
    rows = [[kind, *(int(count[column]) for column in COLUMNS)] for kind, count in counts.items()]
    table = markdown_table(["Fault", *COLUMNS], rows)
    report(table, page="simulation.md", section="mutation", publish=arguments.publish)
    total, equivalent, *caught = rows[-1][1:]
    sys.exit(equivalent + min(caught) < total)


if __name__ == "__main__":
    main()

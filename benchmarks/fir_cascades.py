"""Cascades beside single filters for the same specs: adders, delays and iCE40 cells."""

from collections import Counter
from operator import itemgetter

from fir import SPECS, bands_of, designed, flags_of, synthesised
from measuring import run_sections
from publishing import markdown_table

# The last is 48 kHz, with a pass band to 200 Hz and a stop band from 600 Hz.
NARROW = {name: SPECS[name][:3] for name in ("S2", "A", "L1")}
NARROW["Narrow"] = (0, 1 / 120), (1 / 40, 1), (0.00575, 0.001)
CORE = "--output-width 16 --rounding faithful"


def outline(document):
    """Each stage's length @ its spread. Σ marks a running sum."""
    stages = Counter(
        f"{'Σ' * (len(set(taps)) == 1)}{len(taps)}@{spread}"
        for taps, spread in map(itemgetter("coefficients", "spread"), document.get("stages", []))
    )
    return ", ".join(name + f" ({count} times)" * (count > 1) for name, count in stages.items())


def cascades(_):
    rows = []
    for name, spec in NARROW.items():
        for stages in ("", " --stages auto"):
            document, seconds, _ = designed(flags_of(*spec) + stages, bands_of(*spec))
            adders, delays = document["adders"]["total"], len(document["coefficients"]) - 1
            silicon = synthesised(document, CORE)
            figures = [adders, delays, silicon["logic_cells"], silicon["rams"], seconds]
            rows.append([name * (not stages), outline(document) or "one", *figures])
    return markdown_table(["Spec", "Stages", "Adders", "Delays", "Cells", "RAMs", "CPU"], rows)


if __name__ == "__main__":
    run_sections(__doc__, "cascades.md", {"cascades": cascades})

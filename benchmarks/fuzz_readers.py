"""Fuzzes the coefficient-file readers, guided by coverage. Needs `pip install atheris`.

    python benchmarks/fuzz_readers.py CORPUS [MORE_SAMPLES ...] -max_total_time=300 -timeout=10

CORPUS is a scratch folder, which gets a sample of each format and then what the fuzzer finds.
An input must give finite taps or an InputError. Anything else stops the run and is saved.
"""

import io
import math
import sys
import warnings
from pathlib import Path

import atheris
import numpy as np
import scipy.io

with atheris.instrument_imports(include=["po2synth"]):
    from po2synth.base.errors import InputError
    from po2synth.files.reader import Coefficients, read_bytes
    from po2synth.files.values.arrays import Reading
    from po2synth.files.writer import FORMATS
    from po2synth.sources import ReadOptions, Source
    from po2synth.sources.export import export_coefficients

SUFFIXES = (".txt", ".mat", ".mif", ".json")
OPTIONS = (
    ReadOptions(column=2, variable="h"),
    ReadOptions(column="h", skip_lines=1),
    ReadOptions(row=1, decimal_mark="point"),
    ReadOptions(row="all", decimal_mark="comma"),
    ReadOptions(radix=16, coefficient_width=12),
    ReadOptions(radix=2, encoding="shift-jis"),
)
TEXTS = (
    "Low-pass\nn;h\n0;-0,125\n1;1,0D-03\n2;\u22125\nTotal;1\n",
    "h[0] = 0xF4 # first\nh[1] = 8'sh19\n",
    '{"a": {"h": [1, 2.5]}, "b": [{"n": 0, "h": 1}], "fraction_bits": 3}',
    "h = np.array([[1., 2.],\n [3., 4.]], dtype=float)\n",
    "h =\n 1.0e-03 *\n Columns 1 through 2\n 1 2\n Column 3\n 3\n",
    "# name: h\n# type: matrix\n1 2\n",
    "WIDTH=8;DEPTH=3;\nCONTENT BEGIN\n[0..1]:F4;2:19;\nEND;",
    "% Coefficient Format: Hexadecimal\n% Numerator : s8,7\nNumerator:\nf4\n19\n",
    "% Coefficient Format: Hexadecimal\nNumerator:\n3fa9012c885ca1e2\n",
)


def write_samples(corpus: Path) -> None:
    corpus.mkdir(parents=True, exist_ok=True)
    taps = np.array([-12.0, 25.0, 130.0])
    for format in FORMATS:
        export_coefficients(Source("h", (-12, 25, 130), 8, 1.5), corpus / format, format=format)
    streams = [io.BytesIO() for _ in range(5)]
    np.save(streams[0], taps)
    np.savez(streams[1], h=taps)
    scipy.io.savemat(streams[2], {"s": {"h": taps, "c": np.array([taps, "x"], dtype=object)}})
    scipy.io.savemat(streams[3], {"h": taps}, do_compression=True)
    scipy.io.savemat(streams[4], {"h": taps}, format="4")
    for number, sample in enumerate([*map(str.encode, TEXTS), *(s.getvalue() for s in streams)]):
        (corpus / f"sample-{number}").write_bytes(sample)


def read_or_refuse(data: bytes) -> None:
    # The length chooses the suffix and the options, so that an input is an ordinary file.
    turn, suffix = divmod(len(data), len(SUFFIXES))
    for options in (ReadOptions(), OPTIONS[turn % len(OPTIONS)]):
        try:
            content = read_bytes(data, SUFFIXES[suffix], Reading(options))
        except InputError as error:
            if not str(error).isprintable() or len(str(error)) > 4000:
                raise
            continue
        if isinstance(content, Coefficients) and not all(map(math.isfinite, content.taps)):
            raise ValueError(f"Read as {content.taps}")


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    write_samples(Path(sys.argv[1]))
    warnings.simplefilter("error")
    atheris.Setup(sys.argv, read_or_refuse)
    atheris.Fuzz()

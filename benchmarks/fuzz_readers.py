"""Fuzzes the coefficient-file readers, guided by coverage. Needs `pip install atheris`.

    python benchmarks/fuzz_readers.py CORPUS -max_total_time=300 -timeout=10

CORPUS is a scratch folder, which gets a sample of each format and then what the fuzzer finds.
An input is a file's extension, a blank, and its content. It must give finite taps or an InputError.
Anything else stops the run and is saved.
"""

import io
import math
import random
import re
import runpy
import sys
import warnings
from pathlib import Path

import atheris
import numpy as np
import scipy.io

with atheris.instrument_imports(include=["po2synth"]):
    from po2synth.base.errors import InputError
    from po2synth.files.reader import FileFilter, read_bytes
    from po2synth.files.values.arrays import Reading
    from po2synth.files.writer import FORMATS, Export, written
    from po2synth.sources import ReadOptions

SAMPLES = runpy.run_path(str(Path(__file__).parents[1] / "tests/po2synth/files/samples.py"))
WORD = re.compile(rb"\w+|\s+|[<=:]=|=>|.", re.DOTALL)
RUNS = runpy.run_path(str(Path(__file__).parents[1] / "tests/po2synth/files/runs/test_runs.py"))
RUN_FILES = [
    (Path(name).suffix, RUNS["spelled"](form, RUNS["SYMMETRIC"]).encode())
    for name, form in RUNS["SPELLINGS"].items()
]
SOURCES = [WORD.findall(sample.text.encode()) for sample in SAMPLES["TEXTS"]]
SOURCES += [WORD.findall(content) for _, content in RUN_FILES]
OPTIONS = (
    ReadOptions(column=2, variable="h"),
    ReadOptions(column="h", skip_lines=1),
    ReadOptions(row=1, decimal_mark="point"),
    ReadOptions(row="all", decimal_mark="comma"),
    ReadOptions(radix=16, coefficient_width=12),
    ReadOptions(radix=2, encoding="shift-jis"),
    ReadOptions(sets=2, row=2),
    ReadOptions(lines="2-9", mirror="odd"),
    ReadOptions(branches=2, variable="w"),
    ReadOptions(binary_type="int24", byte_order="big"),
    ReadOptions(binary_type="float32", variable="taps"),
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
    files = [(sample.suffix, sample.text.encode()) for sample in SAMPLES["TEXTS"]]
    files += [(".txt", text.encode()) for text in TEXTS] + RUN_FILES
    files += [(".wav", SAMPLES["wav"](taps, kind)) for kind in ("i2", "f4")]
    files += [(".wav", SAMPLES["wav_24_bit"]([-12, 25, 130])), (".bin", taps.tobytes())]
    for format in FORMATS:
        text = written(Export("h", (-12, 25, 130), 9, 8, 1.5), format)
        files.append((".mif" if "mif" in format else ".txt", text.encode()))
    streams = [io.BytesIO() for _ in range(5)]
    np.save(streams[0], taps)
    np.savez(streams[1], h=taps)
    scipy.io.savemat(streams[2], {"s": {"h": taps, "c": np.array([taps, "x"], dtype=object)}})
    scipy.io.savemat(streams[3], {"h": taps}, do_compression=True)
    scipy.io.savemat(streams[4], {"h": taps}, format="4")
    files += [(".mat", stream.getvalue()) for stream in streams]
    for number, (suffix, content) in enumerate(files):
        (corpus / f"sample-{number}").write_bytes(f"{suffix} ".encode() + content)


def mutate(data: bytes, longest: int, seed: int) -> bytes:
    """Changed bytes seldom get past a tokeniser, so mostly words are cut out or spliced in."""
    rng = random.Random(seed)
    if rng.random() < 0.3:
        return atheris.Mutate(data, longest)
    words = WORD.findall(data)
    for _ in range(rng.randint(1, 3)):
        donor = rng.choice([words or [b""], rng.choice(SOURCES)])
        at, start = rng.randint(0, len(words)), rng.randrange(len(donor))
        words[at : at + rng.choice((0, 1, 1, 2, 9))] = donor[
            start : start + rng.choice((0, 1, 2, 9))
        ]
    return b"".join(words)[:longest]


def read_or_refuse(data: bytes) -> None:
    suffix, _, file = data.partition(b" ")
    # The length chooses between no options and one set of them.
    options = [*OPTIONS, *[ReadOptions()] * len(OPTIONS)][len(data) % (2 * len(OPTIONS))]
    try:
        content = read_bytes(file, suffix.decode("latin-1"), Reading(options))
    except InputError as error:
        if not str(error).isprintable() or len(str(error)) > 40_000:
            raise
        return
    if isinstance(content, FileFilter) and not all(map(math.isfinite, content.taps)):
        raise ValueError(f"Read as {content.taps}")


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    write_samples(Path(sys.argv[1]))
    warnings.simplefilter("error")
    atheris.Setup(sys.argv, read_or_refuse, custom_mutator=mutate)
    atheris.Fuzz()

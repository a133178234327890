"""Text that MATLAB and Octave write: .fcf files, the command window, and Octave's `save`."""

import re
import struct
from fractions import Fraction

from po2synth.base.errors import InputError
from po2synth.files.choosing.feedback import refuse_iir_header, refuse_iir_headings
from po2synth.files.text.numerals import read_numbers
from po2synth.files.values.arrays import Array, Cell, Number, Reading

FCF_MARK = re.compile(r"^[ \t]*%[ \t]*(Coefficient Format *:|Discrete-Time [FI]IR)", re.I | re.M)
FCF_SECTION = re.compile(r"^[\w \t]{1,80}:[ \t]*$", re.MULTILINE)
DISPLAY_MARK = re.compile(r"^ *(Columns? \d+( (through|and) \d+)?:?|1\.0+e([-+]\d+) \*) *$", re.M)
OCTAVE_MARK = re.compile(r"^# name: (\S+) *\n# type: (.*(?:\n# ndims)?)", re.MULTILINE)

_FORMAT = re.compile(r"^[ \t]*% *Coefficient Format *: *(\w+)", re.IGNORECASE | re.MULTILINE)
_FIXED_POINT = re.compile(r"^[ \t]*% *Numerator *: *([su])([1-9]\d{0,2}),(-?\d{1,3})", re.I | re.M)
_RADIXES = {"decimal": 10, "hexadecimal": 16, "binary": 2}


def parse_fcf(text: str, reading: Reading) -> list[Array]:
    refuse_iir_header(text)
    refuse_iir_headings(text)
    cells = _numerator(text)
    stated = _FORMAT.search(text)
    radix = reading.options.radix or _RADIXES.get(stated[1].lower() if stated else "decimal")
    if radix is None:
        raise InputError("its Coefficient Format is not Decimal, Hexadecimal or Binary.")
    if fixed := _FIXED_POINT.search(text):
        width, fraction_bits = int(fixed[2]) + (fixed[1].lower() == "u"), int(fixed[3])
        values = read_numbers(cells, Array("", radix=radix, width=width), reading)
        if radix == 10:
            values = _stored_integers(cells, values, fraction_bits)
        taps = [value * 2 ** max(-fraction_bits, 0) for value in values]
        column = [[Cell(tap, cell.line)] for tap, cell in zip(taps, cells, strict=True)]
        return [Array("Numerator", column), Array.scalar("fraction_bits", max(fraction_bits, 0))]
    if radix != 10:
        cells = [Cell(_ieee_754(cell, radix), cell.line) for cell in cells]
    return [Array("Numerator", [[cell] for cell in cells], radix=10)]


def _numerator(text: str) -> list[Cell]:
    cells: list[Cell] = []
    sections = 0
    for number, line in enumerate(text.split("\n"), start=1):
        words = line.split("%")[0].split()
        if "".join(words).lower() == "numerator:":
            sections += 1
        elif words and (len(words) > 1 or sections != 1):
            raise Cell(" ".join(words), number).refusal(
                "is not one real tap of a single Numerator section. "
                "Export the filter as one direct-form FIR filter, as tf(Hd) gives it."
            )
        elif words:
            cells.append(Cell(words[0], number))
    length = re.search(r"^[ \t]*% *Filter Length *: *(\d{1,9})", text, re.MULTILINE)
    if length and int(length[1]) != len(cells):
        raise InputError(f"it has {len(cells)} of its {length[1]} taps. Is it cut off?")
    return cells


def _stored_integers(cells: list[Cell], values: list[Number], fraction_bits: int) -> list[Number]:
    scaled = [Fraction(value) * Fraction(2) ** fraction_bits for value in values]
    for cell, value in zip(cells, scaled, strict=True):
        if abs(value - round(value)) > Fraction(1, 1000):  # more than printing in decimal explains
            raise cell.refusal(
                f"is not a multiple of 2**{-fraction_bits}, as the header's Numerator format says. "
                "Export the file again, or delete that line of the header."
            )
    return [round(value) for value in scaled]


def _ieee_754(cell: Cell, radix: int) -> float:
    bits = len(cell.text) * (radix.bit_length() - 1)
    try:
        pattern = int(cell.text, radix).to_bytes(bits // 8, "big")
        return float(struct.unpack({32: ">f", 64: ">d"}[bits], pattern)[0])
    except (KeyError, ValueError, OverflowError):
        raise cell.refusal(
            "is not the bit pattern of a single or a double, and the header gives no fixed-point "
            "format. Export the file again in decimal."
        ) from None


def parse_display(text: str, reading: Reading) -> list[Array]:
    """A vector or matrix as the command window shows it: in blocks of columns, with a factor."""
    blocks: list[list[list[Cell]]] = [[]]
    exponent, names = "", []
    for number, line in enumerate(text.split("\n"), start=1):
        mark = DISPLAY_MARK.fullmatch(line)
        if mark and mark[4]:
            exponent = f"e{mark[4]}"
        elif mark:
            blocks.append([])
        elif name := re.fullmatch(r" *(\w+) = *", line):
            names.append(name[1])
        elif line.strip() and not line.lstrip().startswith((">>", "%")):
            blocks[-1].append([Cell(word + exponent, number) for word in line.split()])
    blocks = [block for block in blocks if block]
    if len(names) > 1 or len(set(map(len, blocks))) != 1:
        raise InputError("it is not the whole display of one MATLAB array. Paste just the taps.")
    rows = [[cell for part in parts for cell in part] for parts in zip(*blocks, strict=True)]
    last_columns = re.findall(r"^ *Columns? (?:\d+ \w+ )?(\d{1,9}):? *$", text, re.MULTILINE)
    if last_columns and int(last_columns[-1]) != len(rows[0]):
        raise InputError(f"it shows {len(rows[0])} of {last_columns[-1]} columns. Paste them all.")
    if exponent:
        reading.warn("MATLAB rounds what it displays. mat2str(h, 17) gives every digit.")
    return [Array("".join(names), rows, radix=10)]


def parse_octave(text: str) -> list[Array]:
    variables: list[tuple[str, list[list[Cell]]]] = []
    for number, line in enumerate(text.split("\n"), start=1):
        if line.startswith("# name: "):
            variables.append((line.removeprefix("# name: ").strip(), []))
        elif variables and line.strip() and not line.startswith("#"):
            words = re.sub(r"\(([^,()\s]+),-?0\)", r"\1", line).split()  # complex, but real
            variables[-1][1].append([Cell(word, number) for word in words])
    kinds = {name: kind.strip() for name, kind in OCTAVE_MARK.findall(text)}
    # Integer matrices, ranges and the like begin with numbers that are not their values.
    problem = "is of a type that is read only from a binary file. Save it with save -v7."
    plain = ("matrix", "scalar", "complex matrix")
    return [
        Array(name, rows, radix=10) if kinds.get(name) in plain else Array(name, problem=problem)
        for name, rows in variables
        if "string" not in kinds.get(name, "")
    ]

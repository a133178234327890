"""The FPGA vendors' formats: Xilinx .coe and .mif, and Intel .mif."""

import re
from collections.abc import Iterator
from itertools import groupby, takewhile

from po2synth.base.errors import InputError
from po2synth.files.text.decoding import blanked
from po2synth.files.values.arrays import MAX_TAPS, Array, Cell, Reading, column_of, quoted
from po2synth.files.values.options import MAX_WIDTH

_COE_KEY = r"radix|coefficient_width|coefdata|memory_initialization_(?:radix|vector)"
COE_MARK = re.compile(
    rf"^[ \t]*(?:(?:{_COE_KEY})[ \t]*=[ \t]*\d+[ \t]*;[ \t]*){{0,2}}"
    r"(?:coefdata|memory_initialization_vector)\s{0,99}=(?!\s{0,99}[\[{])",
    re.IGNORECASE | re.MULTILINE,
)
INTEL_MIF_MARK = re.compile(r"^[ \t]*(CONTENT\s{1,99}BEGIN|DATA_RADIX[ \t]*=)", re.I | re.M)

_COE_TOKEN = re.compile(r"[,;]|[^\s,;=]+(?:\s{0,99}=)?|=")
_COE_CONTINUATION = re.compile(rf"\s*(?:{_COE_KEY})\s*=.*|[-+.\d\s]*+,[-+.,\d\s]*", re.IGNORECASE)
_COE_DATA_KEYS = ("coefdata", "memory_initialization_vector")
_INTEL_RADIXES = {"BIN": 2, "OCT": 8, "DEC": 10, "UNS": 10, "HEX": 16}
_INTEL_ENTRY = re.compile(r"\s*(?:(\w{1,64})|\[ *(\w{1,64}) *\.\. *(\w{1,64}) *\])\s*:([^:]+)")


def parse_coe(text: str, reading: Reading) -> list[Array]:
    statements = _coe_statements(text, reading)
    keys = [key for key in _COE_DATA_KEYS if key in statements]
    if len(keys) != 1:
        raise InputError("a .coe file needs one coefdata= or memory_initialization_vector= list.")
    radix = _coe_setting(statements, "radix")
    radix = radix or _coe_setting(statements, "memory_initialization_radix")
    if radix not in (2, 10, 16) and reading.options.radix is None:
        raise InputError("it has no radix= of 2, 10 or 16. Add that line, or give --radix.")
    parts = groupby(statements[keys[0]], lambda token: token.text == ";")
    sets = [_coe_values(list(tokens), reading) for is_end, tokens in parts if not is_end]
    width = _coe_setting(statements, "coefficient_width")
    return [Array.memory(keys[0], sets, radix, width)]


def _coe_statements(text: str, reading: Reading) -> dict[str, list[Cell]]:
    """Each key's values and commas. A semicolon parts the lists of several coefficient sets."""
    statements: dict[str, list[Cell]] = {}
    values: list[Cell] | None = None
    for token in _coe_tokens(text):
        key = token.text.removesuffix("=").strip().lower()
        if token.text == ";":
            values = None
        elif token.text.endswith("="):
            if key in statements and key not in _COE_DATA_KEYS:
                raise token.refusal("is given twice. Keep one.")
            values = statements.setdefault(key, [])
            values += [Cell(";")] * bool(values)
        elif values is None:
            is_number = re.fullmatch(r"[-+.\da-fA-F]+", token.text)
            if next(reversed(statements), "") != "coefdata" or not is_number:
                raise token.refusal("is outside any statement. End the list with a single ';'.")
            values = statements["coefdata"]
            values += [Cell(";"), token]
        else:
            values.append(token)
    if values and values[-1].text == ",":
        raise InputError("its list ends in a comma, with no ';'. Is the file cut off?")
    if values:
        reading.warn("its list doesn't end with ';'. Check that the file is not cut off.")
    return statements


def _coe_tokens(text: str) -> Iterator[Cell]:
    """A semicolon ends a statement and starts a comment, unless a statement or numbers follow."""
    previous = ";"
    for number, line in enumerate(text.split("\n"), start=1):
        code, *tails = re.split("#|//", line)[0].split(";")
        if not code.strip() and previous == "," and "".join(tails).strip():
            continue  # a comment inside the list
        parts = [code, *takewhile(_COE_CONTINUATION.fullmatch, tails if code.strip() else [])]
        is_ended = len(parts) <= len(tails)
        for previous in _COE_TOKEN.findall(";".join(parts) + ";" * is_ended):
            yield Cell(previous, number)


def _coe_setting(statements: dict[str, list[Cell]], key: str) -> int | None:
    if key not in statements:
        return None
    return _setting(key, " ".join(cell.text for cell in statements[key]), MAX_WIDTH)


def _setting(key: str, word: str, most: int) -> int:
    if not (re.fullmatch("[0-9]{1,9}", word) and 1 <= int(word) <= most):
        raise InputError(f"its {key} must be a whole number from 1 to {most}, not {quoted(word)}.")
    return int(word)


def _coe_values(tokens: list[Cell], reading: Reading) -> list[Cell]:
    pairs = list(zip([Cell(","), *tokens], tokens, strict=False))
    for before, token in pairs:
        if before.text == token.text == ",":
            raise Cell("", token.line).refusal("is an empty value among the taps. A zero tap is 0.")
    unparted = [before for before, token in pairs if "," not in (before.text, token.text)]
    values = [token for token in tokens if token.text != ","]
    if unparted and len(values) < len(tokens):  # a list may also do without commas altogether
        more = f" and {len(unparted) - 1} more" if len(unparted) > 1 else ""
        reading.warn(
            f"line {unparted[0].line}: a comma is missing after {quoted(unparted[0].text)}{more}. "
            f"The values are read as separate taps, {len(values)} in all."
        )
    return values


def parse_xilinx_mif(text: str) -> list[Array]:
    lines = [Cell(line.strip(), number) for number, line in enumerate(text.split("\n"), start=1)]
    return [Array("", column_of(cell for cell in lines if cell.text), radix=2)]


def parse_intel_mif(text: str, reading: Reading) -> list[Array]:
    code = re.sub(r"--[^\n]*|%[^%]*%", blanked, text)
    begin = re.search(r"\bCONTENT\s+BEGIN\b", code, re.IGNORECASE)
    end = re.compile(r"\bEND\b", re.IGNORECASE).search(code, begin.end()) if begin else None
    if not begin or not end:
        raise InputError("an Intel .mif file needs CONTENT BEGIN and END. Is it cut off?")
    header = dict(re.findall(r"\b(\w+)\s*=\s*(\w+)", code[: begin.start()].upper()))
    width = _setting("WIDTH", header.get("WIDTH", ""), MAX_WIDTH)
    depth = _setting("DEPTH", header.get("DEPTH", ""), MAX_TAPS)
    address_radix, data_radix = _radix(header, "ADDRESS_RADIX"), _radix(header, "DATA_RADIX")
    memory: dict[int, Cell] = {}
    first_line = code.count("\n", 0, begin.end()) + 1
    written = 0
    for entry in _intel_entries(code[begin.end() : end.start()], first_line):
        words = _intel_words(entry, address_radix, depth)
        memory |= words
        if (written := written + len(words)) > 8 * MAX_TAPS:
            raise entry.refusal("overwrites the memory yet again. Give each address once.")
    if missing := [address for address in range(depth) if address not in memory]:
        advice = "Fill it in, or make DEPTH the number of taps."
        raise InputError(f"its DEPTH is {depth}, but address {missing[0]} has no value. {advice}")
    cells = [memory[address] for address in range(depth)]
    if data_radix == 10 and not reading.options.coefficient_width and not reading.options.radix:
        cells = _signed_decimals(cells, width, reading)
    return [Array("", column_of(cells), radix=data_radix, width=width, is_memory=True)]


def _radix(header: dict[str, str], key: str) -> int:
    name = header.get(key, "HEX")
    if name not in _INTEL_RADIXES:
        raise InputError(f"its {key} must be BIN, OCT, DEC, UNS or HEX, not {quoted(name)}.")
    return _INTEL_RADIXES[name]


def _intel_entries(content: str, line: int) -> Iterator[Cell]:
    for entry in content.split(";"):
        if entry.strip():
            yield Cell(entry.strip(), line + entry.count("\n", 0, len(entry) - len(entry.lstrip())))
        line += entry.count("\n")


def _intel_words(entry: Cell, radix: int, depth: int) -> dict[int, Cell]:
    """`A : D0 D1` fills addresses from A on; `[A..B] : D0 D1` repeats its words over a range."""
    malformed = entry.refusal("is not of the form 'address : value;' in the header's radixes.")
    match = _INTEL_ENTRY.fullmatch(entry.text)
    if not match:
        raise malformed
    words = match[4].split()
    try:
        first = int(match[1] or match[2], radix)
        last = int(match[3], radix) if match[3] else first + len(words) - 1
    except ValueError:
        raise malformed from None
    if not first <= first + len(words) - 1 <= last < depth:
        raise entry.refusal(f"reaches outside its range or the DEPTH of {depth}. Fix either.")
    return {at: Cell(words[(at - first) % len(words)], entry.line) for at in range(first, last + 1)}


def _signed_decimals(cells: list[Cell], width: int, reading: Reading) -> list[Cell]:
    """A memory holds only bits, so a decimal word with its top bit set is a negative tap."""

    def is_negative(cell: Cell) -> bool:
        return bool(re.fullmatch("[0-9]{1,99}", cell.text)) and int(cell.text) >> width - 1 != 0

    if first := next(filter(is_negative, cells), None):
        reading.warn(
            f"line {first.line}: {first.text} and its like are read as negative {width}-bit words. "
            f"If the taps are unsigned, give --coefficient-width {width + 1}."
        )
    return [Cell(f"{width}'sd{c.text}", c.line) if is_negative(c) else c for c in cells]

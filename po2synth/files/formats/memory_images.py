"""What a memory is loaded from: the words of `$readmemh` and `$readmemb`, and Intel HEX.

The `intelhex` library is no use here: Quartus counts addresses in words, which it refuses as
overlapping bytes.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from po2synth.base.errors import InputError
from po2synth.files.formats.raw_files import parse_raw, type_advice
from po2synth.files.text.decoding import blanked
from po2synth.files.text.labels import counts_up
from po2synth.files.text.numerals import is_binary
from po2synth.files.values.arrays import Array, Cell, Reading, check_value_count
from po2synth.files.values.options import MAX_WIDTH

INTEL_HEX_MARK = re.compile(r"^[ \t]*+:[0-9a-f]{10,}+[ \t]*+(?:$|[#;/-])", re.I | re.M)
_BYTES_MARK = re.compile(r"^[ \t]*+@[0-9a-f]++(?:\s++[0-9a-f]{2}\b){2}", re.I | re.M)

_COMMENT = re.compile(r"/\*(?s:.*?)(?:\*/|\Z)|(?://|#|--(?!\d)|^[ \t]*+[;%]).*|^v2\.0 raw", re.M)
_WORD = re.compile(r"@[0-9a-f][0-9a-f_]{0,15}|[0-9a-fxz][0-9a-fxz_]*", re.IGNORECASE)
_RADIX_OF_SUFFIX = {".hex": 16, ".memh": 16, ".vmem": 16, ".memb": 2, ".mem": None}
_SAYS_HEXADECIMAL = re.compile(
    r"(?<!\.)(?<!not )\b(?:hex(?:adecimal)?|readmemh)\b|v2\.0 raw", re.IGNORECASE
)
_SAYS_WIDTH = re.compile(r"\b(\d{1,3})[- ]?bits?\b|\bwidth ?[=:] ?(\d{1,3})\b", re.IGNORECASE)
_DATA, _END, _SEGMENT, _PAGE = 0, 1, 2, 4


def is_image(data: bytes) -> bool:
    """Intel HEX, or bytes after an @address: text that --binary-type makes words of."""
    start = data[:4096].replace(b"\0", b"").decode("latin-1")
    lines = re.sub(r"[^!-~]*[\r\n]|^[^!-~]+", "\n", start)
    return bool(INTEL_HEX_MARK.search(lines) or _BYTES_MARK.search(lines))


def parse_words(text: str, suffix: str, reading: Reading) -> list[Array]:
    """No array unless an address, the file's name or a comment shows it to be a memory image."""
    comments = " ".join(_COMMENT.findall(text))
    lines = [line.split() for line in _COMMENT.sub(blanked, text).split("\n")]
    words = [Cell(word, number) for number, line in enumerate(lines, start=1) for word in line]
    has_addresses = any(word.text[0] == "@" and _WORD.fullmatch(word.text) for word in words)
    prefix = "0x.*|0b[01]{3,}" if is_binary([word.text for word in words]) else "0x.*"
    strays = [w for w in words if not _WORD.fullmatch(w.text) or re.fullmatch(prefix, w.text)]
    if not has_addresses:
        is_named = suffix in _RADIX_OF_SUFFIX or bool(_SAYS_HEXADECIMAL.search(comments))
        is_column = all(len(line) < 2 for line in lines) and not reading.options.row
        is_named = is_named or (is_column and reading.options.radix == 16)
        if not is_named or strays or not words or _is_table(lines, reading):
            return []
    elif 2 * len(strays) > len(words):
        return []
    elif strays:
        raise strays[0].refusal("is neither a word nor an @address. Fix it, or put // before it.")
    runs = _runs(words, reading)
    cells = [cell for run in runs for cell in run]
    if unknown := [cell for cell in cells if re.search("[xzXZ]", cell.text)]:
        raise unknown[0].refusal("has unknown bits. Fill them in; a zero tap is 0.")
    if not cells:
        raise InputError("it has addresses, but no words. Is it cut off?")
    if reading.options.binary_type:
        return _typed_bytes(runs, reading)
    _refuse_split_words(cells, has_addresses, reading)
    radix = reading.options.radix or _radix(cells, suffix, comments, has_addresses)
    width = _width(cells, comments, reading) if radix == 16 else None
    return [Array.memory("", runs, radix, width)]


def _refuse_split_words(cells: Sequence[Cell], has_addresses: bool, reading: Reading) -> None:
    """`objcopy -O verilog` writes bytes. In 16-bit taps, every second one is mostly a sign."""
    is_bytes = has_addresses and all(len(cell.text) == 2 for cell in cells) and len(cells) % 2 == 0
    if not is_bytes or len(cells) < 6 or reading.options.coefficient_width:
        return
    words = [cell.text.lower() for cell in cells]
    for high, order in ((words[1::2], ""), (words[::2], " --byte-order big")):
        if set(high) - {"00"} and all(word[0] in "0f" for word in high) and "ff" in high:
            low = words[::2] if not order else words[1::2]
            if sum(word[0] not in "0f" for word in low) > len(low) / 2:
                raise InputError(
                    f"its bytes look like the halves of words. If so, give --binary-type int16"
                    f"{order}. If each is a tap, give --coefficient-width 8."
                )


def _is_table(lines: Sequence[Sequence[str]], reading: Reading) -> bool:
    filled = [line for line in lines if line]
    if any(len(line) < 2 for line in filled):
        return False
    firsts = [line[0] for line in filled]
    is_address = all(w.lower().lstrip("0") == f"{n:x}".lstrip("0") for n, w in enumerate(firsts))
    is_numbered = is_address or counts_up(list(map(Cell, firsts)))
    return reading.options.column is not None or (len(filled) > 2 and is_numbered)


def _runs(words: Sequence[Cell], reading: Reading) -> list[list[Cell]]:
    memory: dict[int, Cell] = {}
    address = 0
    for word in words:
        digits = word.text.replace("_", "")
        if digits[0] == "@":
            address = int(digits[1:], 16)
        elif address in memory:
            raise word.refusal(f"is a second word for address {address:#x}. Keep one.")
        else:
            memory[address], address = Cell(digits, word.line), address + 1
    return _unbroken_runs(memory, reading)


def _unbroken_runs(memory: dict[int, Cell], reading: Reading) -> list[list[Cell]]:
    """Blocks with room between them are coefficient sets, but a small hole is a lost tap."""
    starts = sorted(address for address in memory if address - 1 not in memory)
    ends = sorted(address + 1 for address in memory if address + 1 not in memory)
    runs = [[memory[at] for at in range(*bounds)] for bounds in zip(starts, ends, strict=True)]
    if runs[1:] and (len(set(map(len, runs))) > 1 or len(runs[0]) < 3 or starts[1] % 4):
        raise InputError(f"address {ends[0]:#x} has no value. Fill it in; a zero tap is 0.")
    if starts and starts[0]:
        reading.warn(f"its first address, {starts[0]:#x}, is read as tap 0.")
    return runs


def _radix(cells: Sequence[Cell], suffix: str, comments: str, has_addresses: bool) -> int:
    digits = set("".join(cell.text for cell in cells))
    lengths = {len(cell.text) for cell in cells}
    stated = _RADIX_OF_SUFFIX.get(suffix)
    if stated == 2 or not "".join(digits).isdigit():
        return stated or 16
    says_hexadecimal = stated or _SAYS_HEXADECIMAL.search(comments)
    says_decimal = re.search(r"(?i)\bdecimal\b", comments)
    if digits <= {"0", "1"}:
        if len(lengths) == 1 and min(lengths) >= (8 if says_hexadecimal else 4):
            return 2
    elif has_addresses or (stated and len(lengths) == 1 < min(lengths) and not says_decimal):
        return 16
    elif says_decimal and not says_hexadecimal:
        return 10
    binary = "--radix 2 for $readmemb's, " * (digits <= {"0", "1"})
    raise cells[0].refusal(
        "may be in any radix: no word of this memory image has a letter. Give --radix 16 for "
        f"$readmemh's words, {binary}or --radix 10."
    )


def _width(cells: Sequence[Cell], comments: str, reading: Reading) -> int | None:
    if reading.options.coefficient_width or any(re.search("[^0-9a-fA-F]", c.text) for c in cells):
        return None
    room = 4 * max(len(cell.text) for cell in cells)
    needed = max(int(cell.text, 16) for cell in cells).bit_length()
    stated = {int(bits or width) for bits, width in _SAYS_WIDTH.findall(comments)}
    if len(stated) == 1 and max(needed, room - 3) <= min(stated) <= room:
        return stated.pop()
    return _padded_width(cells, room, 4, reading)


def _padded_width(cells: Sequence[Cell], room: int, unit: int, reading: Reading) -> int:
    """The length of words that were padded to `room` bits, a whole number of `unit` bits.

    A word that begins with several ones is a small negative tap. If zeros come before those, the
    words are probably shorter than their room: 3FFEB is -21 in 18 bits.
    """
    top = max(cells, key=lambda cell: int(cell.text, 16))
    value = int(top.text, 16)
    needed = value.bit_length()
    if room > MAX_WIDTH:
        raise top.refusal(f"is too long: a tap has at most {MAX_WIDTH} bits.")
    if needed <= room - unit:
        return room
    looks_negative = needed > 3 and value >> needed - 3 == 0b111
    if needed < room and looks_negative:
        raise top.refusal(
            f"has no stated word length, so its sign is unknown. Give --coefficient-width {needed} "
            f"if it is negative, or --coefficient-width {room} if it is positive."
        )
    if not looks_negative and needed > room - 4:
        sign, other = ("positive", needed) if needed < room else ("negative", room + 1)
        reading.warn(
            f"line {top.line}: {top.text} is read as a {sign} hexadecimal word of {room} bits. "
            f"For the other sign, give --coefficient-width {other}."
        )
    return room


class _Record(NamedTuple):
    address: int
    data: bytes
    line: int


def parse_intel_hex(text: str, reading: Reading) -> list[Array]:
    records = sorted(_records(text))
    if not records:
        raise InputError("it has no data records. Is it cut off?")
    size = _bytes_an_address(records)
    memory: dict[int, Cell] = {}
    for address, data, line in records:
        for at, start in enumerate(range(0, len(data), size), start=address):
            if at in memory:
                raise InputError(f"line {line} gives address {at:#x} a second value. Keep one.")
            memory[at] = Cell(data[start : start + size].hex(), line)
        check_value_count(len(memory))
    is_bytes = size == 1 and any(len(record.data) > 1 for record in records)
    runs = _unbroken_runs(memory, Reading(reading.options) if is_bytes else reading)
    cells = [cell for run in runs for cell in run]
    if is_bytes or reading.options.binary_type:
        return _typed_bytes(runs, reading)
    width = reading.options.coefficient_width or _padded_width(cells, 8 * size, 8, reading)
    return [replace(Array.memory("", runs, 16, width), is_memory=False)]


def _typed_bytes(runs: Sequence[Sequence[Cell]], reading: Reading) -> list[Array]:
    if odd := [cell for run in runs for cell in run if len(cell.text) % 2]:
        raise odd[0].refusal("is no whole number of bytes. Leave out --binary-type.")
    blocks = [bytes.fromhex("".join(cell.text for cell in run)) for run in runs]
    if not reading.options.binary_type:
        raise InputError(f"its addresses count bytes, not words. Give {type_advice(blocks[0])}.")
    [first] = parse_raw(blocks[0], reading.options)
    [whole] = parse_raw(b"".join(blocks), reading.options)
    lengths = [first.size] * len(blocks) if blocks[1:] else ()
    return [replace(whole, is_memory=True, set_lengths=lengths)]


def _bytes_an_address(records: Sequence[_Record]) -> int:
    """Quartus gives each word an address, and a compiler each byte."""
    steps = ((len(a.data), b.address - a.address) for a, b in pairwise(records))
    return max((size // step for size, step in steps if step and not size % step), default=1)


def _records(text: str) -> Iterator[_Record]:
    base, is_ended = 0, False
    for number, line in enumerate(text.split("\n"), start=1):
        if not (record := Cell(re.split(r"[#;]|//|--", line)[0].strip(), number)).text:
            continue
        kind, address, data = _fields(record)
        if is_ended:
            raise record.refusal("follows the end record. Keep one memory in a file.")
        if kind in (_SEGMENT, _PAGE):
            base = int.from_bytes(data) << (4 if kind == _SEGMENT else 16)
        elif kind == _DATA and data:
            yield _Record(base + address, data, number)
        is_ended = kind == _END
    if not is_ended:
        raise InputError("it lacks Intel HEX's end record, :00000001FF. Is it cut off?")


def _fields(record: Cell) -> tuple[int, int, bytes]:
    if not re.fullmatch(":(?:[0-9a-fA-F]{2}){5,260}", record.text):
        raise record.refusal("is no Intel HEX record. Is it cut off? For a note, put # before it.")
    count, high, low, kind, *data, _ = content = bytes.fromhex(record.text[1:])
    if count != len(data) or kind > 5 or (kind in (_SEGMENT, _PAGE) and count != 2):
        raise record.refusal("has the wrong length or type for a record. Write the file again.")
    if sum(content) % 256:
        raise record.refusal("fails its checksum, so the file is damaged. Write it again.")
    return kind, high << 8 | low, bytes(data)

"""Which names a module and its signals can have, in Verilog and in VHDL."""

import re
from collections import Counter
from collections.abc import Container
from typing import Literal

from po2synth.base.errors import HardwareError

Language = Literal["Verilog", "VHDL"]

MAX_NAME_LENGTH = 100  # Verilator replaces much longer names with a hash

_IDENTIFIER = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_VHDL_IDENTIFIER = re.compile(r"[A-Za-z](_?[A-Za-z0-9])*")
_PORTS = re.compile(r"clk|rst|[sm]_axis_t(data|valid|ready)")

# IEEE 1800-2017 annex B, which includes Verilog's, then words that simulators reserve besides.
_VERILOG_KEYWORDS = """
    accept_on alias always always_comb always_ff always_latch and assert assign assume automatic
    before begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle
    checker class clocking cmos config const constraint context continue cover covergroup
    coverpoint cross deassign default defparam design disable dist do edge else end endcase
    endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface
    endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable
    endtask enum event eventually expect export extends extern final first_match for force foreach
    forever fork forkjoin function generate genvar global highz0 highz1 if iff ifnone ignore_bins
    illegal_bins implements implies import incdir include initial inout input inside instance int
    integer interconnect interface intersect join join_any join_none large let liblist library
    local localparam logic longint macromodule matches medium modport module nand negedge nettype
    new nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed parameter
    pmos posedge primitive priority program property protected pull0 pull1 pulldown pullup
    pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real
    realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1
    s_always s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal
    showcancelled signed small soft solve specify specparam static string strong strong0 strong1
    struct super supply0 supply1 sync_accept_on sync_reject_on table tagged task this throughout
    time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef
    union unique unique0 unsigned until until_with untyped use uwire var vectored virtual void wait
    wait_order wand weak weak0 weak1 while wildcard wire with within wor xnor xor
    bool mailbox process semaphore std wone wreal
"""

# IEEE 1076-2008 section 15.10, then what 1076-2019 adds.
_VHDL_KEYWORDS = """
    abs access after alias all and architecture array assert assume assume_guarantee attribute
    begin block body buffer bus case component configuration constant context cover default
    disconnect downto else elsif end entity exit fairness file for force function generate generic
    group guarded if impure in inertial inherit inout is label library linkage literal loop map mod
    nand new next nor not null of on open or others out package parameter port postponed procedure
    process property protected pure range record register reject release rem report restrict
    restrict_guarantee return rol ror select sequence severity shared signal sla sll sra srl strong
    subtype then to transport type unaffected units until use variable vmode vprop vunit wait when
    while with xnor xor
    private view vpkg
"""
# What our VHDL itself refers to, and a like name would hide.
_VHDL_VOCABULARY = """
    ieee std work std_logic_1164 numeric_std std_logic std_logic_vector signed unsigned natural
    string integer resize to_integer to_signed to_unsigned is_x rising_edge choose row_of is_equal
    is_less all_of any_of parity_of if_bit if_set if_clear row_address row_count left_word
    right_word reduced_word reduced_bit bit_index x_interface_info x_interface_parameter ram_block
    rom_block ram_style rom_style ramstyle syn_ramstyle syn_romstyle no_rw_check keep logic_block
"""
_RESERVED = frozenset((_VERILOG_KEYWORDS + _VHDL_KEYWORDS + _VHDL_VOCABULARY).split())


def name_fault(name: str, language: Language = "Verilog", ports: Container[str] = ()) -> str | None:
    """Why `name` cannot be a module's, or None. `ports` adds those that only some cores have."""
    if language == "VHDL":
        name = name.lower() if name.isascii() else name
        if not _VHDL_IDENTIFIER.fullmatch(name):
            return (
                "is not a VHDL identifier: a letter, then letters and digits with single _ between"
            )
        if name in _VHDL_KEYWORDS.split():
            return "is a VHDL keyword"
        if name in _VHDL_VOCABULARY.split():
            return "would hide a name that the VHDL needs"
    elif not _IDENTIFIER.fullmatch(name):
        return "is not a Verilog identifier: letters, digits and _, with no digit first"
    elif name in _VERILOG_KEYWORDS.split():
        return "is a Verilog or SystemVerilog keyword"
    if _PORTS.fullmatch(name) or name in ports:
        return "is the name of one of the module's ports"
    if len(name) > MAX_NAME_LENGTH:
        return f"is longer than {MAX_NAME_LENGTH} characters"
    return None


def check_module_name(
    name: str, language: Language = "Verilog", ports: Container[str] = ()
) -> None:
    if fault := name_fault(name, language, ports):
        raise HardwareError(
            f"The module name {name!r} {fault}. Try {module_name('fir', name)!r} instead."
        )


def module_name(prefix: str, text: str) -> str:
    """A name made from any text, legal in both languages."""
    return "_".join([prefix, *re.findall(r"[A-Za-z0-9]+", text)])[:MAX_NAME_LENGTH].rstrip("_")


class Namespace:
    """Hands out signal names that are legal in both languages, distinct, and not among `taken`."""

    def __init__(self, *taken: str) -> None:
        self._taken = {*_RESERVED, *(name.lower() for name in taken)}
        self._repeats: Counter[str] = Counter()

    def claim(self, wanted: str) -> str:
        name = stem = "_".join(re.findall(r"[a-z0-9]+", wanted.lower()))
        if not stem[:1].isalpha():
            name = stem = f"n{stem}"
        while name in self._taken:
            self._repeats[stem] += 1
            name = f"{stem}_{self._repeats[stem]}"
        self._taken.add(name)
        return name

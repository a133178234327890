"""Which names a Verilog module can have."""

import re

from po2synth.base.errors import HardwareError

MAX_NAME_LENGTH = 100  # Verilator replaces much longer names with a hash

_IDENTIFIER = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_PORTS = re.compile(r"clk|rst|[sm]_axis_t(data|valid|ready)")

# IEEE 1800-2017 annex B, which includes Verilog's, then words that simulators reserve besides.
_KEYWORDS = """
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


def name_fault(name: str) -> str | None:
    """Why `name` cannot be a module's, or None if it can."""
    if not _IDENTIFIER.fullmatch(name):
        return "is not a Verilog identifier: letters, digits and _, with no digit first"
    if name in _KEYWORDS.split():
        return "is a Verilog or SystemVerilog keyword"
    if _PORTS.fullmatch(name):
        return "is the name of one of the module's ports"
    if len(name) > MAX_NAME_LENGTH:
        return f"is longer than {MAX_NAME_LENGTH} characters"
    return None


def check_module_name(name: str) -> None:
    if fault := name_fault(name):
        raise HardwareError(
            f"The module name {name!r} {fault}. Try {module_name('fir', name)!r} instead."
        )


def module_name(prefix: str, text: str) -> str:
    """A legal name made from any text."""
    return "_".join([prefix, *re.findall(r"[A-Za-z0-9]+", text)])[:MAX_NAME_LENGTH]

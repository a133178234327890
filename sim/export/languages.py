"""Fills in the testbench of either language."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import resources

from po2synth.sim.bench.contract import Contract
from po2synth.sim.bench.scenario import FULL_RATE, Burst
from po2synth.sim.stimulus.resets import Restart

_NETS = {"clk": "clk", "rst": "reset", "rst_n": "reset_n"}
_NETS |= {f"{side}_axis_t{flag}": f"{side}_{flag}" for side in "sm" for flag in ("valid", "ready")}


@dataclass(frozen=True)
class BenchLanguage:
    """How a language spells what differs from one core's testbench to the next."""

    suffix: str
    booleans: tuple[str, str]
    connection: str
    bit: str
    bits: str
    element: str

    def testbench(
        self,
        name: str,
        contract: Contract,
        stream: Burst,
        runs: Sequence[Restart],
        seed: int,
    ) -> str:
        spell = self.booleans
        calls = (
            f"run({start}, {cut.outputs}, {cut.clocks}, "
            f"{spell[pauses != FULL_RATE]}, {spell[cut.blocked]});"
            for start, pauses, cut in runs
        )
        settings = {
            "MODULE": name,
            "INPUTS": len(stream.inputs),
            "OUTPUTS": len(stream.expected),
            "INPUT_BITS": contract.input.bits,
            "OUTPUT_BITS": contract.output.bits,
            "HAS_READY": spell[contract.ready],
            "INPUT_INTERVAL": contract.clocks_per_beat,
            "READY_LAG": contract.ready_lag,
            "MIN_GAP": contract.min_gap,
            "OUTPUT_INTERVAL": contract.clocks_per_output,
            "SETTLING": contract.settling,
            "PERIOD": contract.period,
            "PHASES": len(contract.causes),
            "CAUSES": self._table(contract.causes),
            "DELAYS": self._table(contract.delays),
            "SEED": seed % 2**30 + 1,
            "PORTS": ",\n    ".join(self.connections(contract)),
            "RUNS": _wrapped(calls, " "),
        }
        template = resources.files(__package__).joinpath(f"testbench{self.suffix}").read_text()
        return re.sub(r"@([A-Z_]+)@", lambda key: str(settings[key[1]]), template)

    def _table(self, values: Sequence[int]) -> str:
        return _wrapped((self.element.format(*entry) for entry in enumerate(values)), ", ")

    def connections(self, contract: Contract) -> list[str]:
        nets = dict(_NETS)
        for side, payload in (("s", contract.input), ("m", contract.output)):
            for part, (low, width) in payload.parts.items():
                select = self.bit if width == 1 else self.bits
                nets[f"{side}_axis_{part}"] = f"{side}_beat" + select.format(low + width - 1, low)
        return [self.connection.format(port, nets[port]) for port in contract.ports]


LANGUAGES = {
    "verilog": BenchLanguage(".v", ("0", "1"), ".{}({})", "[{}]", "[{}:{}]", "32'd{1}"),
    "vhdl": BenchLanguage(
        ".vhd", ("false", "true"), "{} => {}", "({})", "({} downto {})", "{} => {}"
    ),
}


def _wrapped(items: Iterable[str], separator: str) -> str:
    rows = list(items)
    lines = (separator.join(rows[start : start + 3]) for start in range(0, len(rows), 3))
    return f"{separator.strip()}\n    ".join(lines)

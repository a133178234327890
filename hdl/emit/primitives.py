"""Three-input adders as instances of a vendor's primitives.

The gateware writes such an adder as `a +- b +- c`, on a wire that it marks. The printers put an
instance of one helper module in its place, and add that module to the file. Its text, and models
of the primitives for simulation, are files beside the family's own in hdl/targets/.
"""

import re
from importlib.resources import files
from typing import NamedTuple

from po2synth.hdl.emit.netlist import Assignment, Expression, LogicOperation, Net
from po2synth.hdl.targets.catalog import FAMILIES
from po2synth.hdl.targets.family import TargetFamily

ADDER_SUFFIX = "_add3"
"""The helper's name is the core's and this."""


class ThreeInputs(NamedTuple):
    a: Expression
    b: Expression
    c: Expression
    subtracts_b: bool
    subtracts_c: bool


def three_inputs(assignment: Assignment) -> ThreeInputs | None:
    """None unless the assignment is to become an instance."""
    if isinstance(net := assignment.driven, Net) and net.is_primitive:
        match assignment.value:
            case LogicOperation(outer, (LogicOperation(inner, (a, b)), c)):
                return ThreeInputs(a, b, c, inner == "-", outer == "-")
    return None


def adder_text(family: TargetFamily, module: str, suffix: str) -> str:
    """The helper for the core `module`, in the language whose files end in `suffix`."""
    return _text(f"{family.name}{ADDER_SUFFIX}{suffix}").replace("@ADDER@", module + ADDER_SUFFIX)


def models_for(text: str, suffix: str) -> str:
    """Simulation models of the primitives that this text uses and does not define."""
    models = ""
    for family in FAMILIES.values():
        if family.primitives and all(_lacks(text, name) for name in family.primitives):
            models += _text(f"{family.name}_models{suffix}")
    return models


def _lacks(text: str, primitive: str) -> bool:
    is_used = re.search(rf"^ *(component +)?{primitive}\b", text, re.MULTILINE)
    return bool(is_used) and not re.search(rf"\b(module|entity) +{primitive}\b", text)


def _text(name: str) -> str:
    return files("po2synth.hdl.targets").joinpath(name).read_text(encoding="utf-8")

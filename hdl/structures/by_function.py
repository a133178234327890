"""Splits a core's function into operations, in the order that data flows through them."""

from functools import singledispatch

from po2synth.hdl.spec.functions.fir import FirChain
from po2synth.hdl.spec.functions.function import Function
from po2synth.hdl.spec.functions.lossless import LosslessBank
from po2synth.hdl.spec.functions.qmf import QmfAnalysis, QmfSynthesis
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.structures.cascade import filter_operations
from po2synth.hdl.structures.lossless_banks import lossless_operations
from po2synth.hdl.structures.operation import Operation
from po2synth.hdl.structures.qmf_banks import analysis_operations, synthesis_operations


@singledispatch
def operations_of(function: Function, spec: Specification) -> list[Operation]:
    """Any function can be built as one operation. Those registered below know a cheaper split."""
    return [Operation("filters", spec.transfer, channels=spec.channels)]


operations_of.register(FirChain, filter_operations)
operations_of.register(LosslessBank, lossless_operations)
operations_of.register(QmfAnalysis, analysis_operations)
operations_of.register(QmfSynthesis, synthesis_operations)

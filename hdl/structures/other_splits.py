"""Other ways than `operations_of` to split a function into operations.

Each is smaller for some taps or some rates only. The assembler builds them, and keeps the smallest.
"""

from collections.abc import Iterator
from functools import singledispatch

from po2synth.hdl.spec.functions.fir import FirChain
from po2synth.hdl.spec.functions.function import Function
from po2synth.hdl.spec.functions.qmf import QmfAnalysis, QmfSynthesis
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.structures.octave_trees import other_analysis_splits, other_synthesis_splits
from po2synth.hdl.structures.operation import Operation
from po2synth.hdl.structures.running_sums import running_sum_splits


@singledispatch
def other_splits(function: Function, spec: Specification) -> Iterator[list[Operation]]:
    """Most functions have none."""
    return iter(())


other_splits.register(FirChain, running_sum_splits)
other_splits.register(QmfAnalysis, other_analysis_splits)
other_splits.register(QmfSynthesis, other_synthesis_splits)

"""The designers that a sweep can run."""

from collections.abc import Callable
from typing import Any, NamedTuple

from po2synth.filters.design import Design
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.qmf.options import QmfOptions
from po2synth.fir import reference as fir_reference
from po2synth.fir.designer import design_fir
from po2synth.qmf import reference as qmf_reference
from po2synth.qmf.designer import design_qmf
from po2synth.sources import Source


class DesignerKind(NamedTuple):
    design: Callable[..., Design]
    check_request: Callable[[Source | None, Any], None]


KINDS = {
    QmfOptions.kind: DesignerKind(design_qmf, qmf_reference.check_request),
    FirOptions.kind: DesignerKind(design_fir, fir_reference.check_request),
}

"""A quick sample of benchmarks/mutation.py."""

import random
from pathlib import Path

import pytest

from po2synth.hdl import Core
from po2synth.hdl.flow.nodes import Node

with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    from mutating import equivalence
    from mutating.cores import CORES
    from mutating.faults import KINDS, mutants
    from mutating.trial import Trial

pytestmark = [
    pytest.mark.usefixtures("needs_icarus"),
    pytest.mark.skipif(not equivalence.is_installed(), reason="Yosys and ABC are not installed"),
]


def test_the_cores_have_every_kind_of_node_and_memory():
    cores = [make() for make in CORES.values()]
    sections = [section for core in cores for section in core.datapath.sections]
    kinds = {type(node).__name__ for section in sections for node in section.nodes}
    assert {kind.__name__ for kind in Node.__subclasses__()} - kinds == {"Align"}  # never built
    memories = {memory.name.split("_")[-1] for core in cores for memory in core.memories}
    assert memories == {"line", "history", "rom"}
    assert all(core.memories for core in cores if core.clocks_per_sample)


@pytest.mark.parametrize("name", ["fir", "synthesis", "rational", "multiplier", "delays-in-ram"])
def test_no_mutant_escapes(tmp_path, name):
    trial, generator = Trial(CORES[name](), tmp_path, samples=500), random.Random(name)
    everything = mutants(trial.original)
    for kind in KINDS:
        mutant = generator.choice([each for each in everything if each.kind == kind])
        assert not trial.judge(mutant).escaped, mutant.change


def test_every_dropped_reset_of_a_core_without_ready_is_caught(tmp_path):
    trial = Trial(CORES["no-ready"](), tmp_path, samples=500)
    dropped = [each for each in mutants(trial.original) if each.kind == "reset"]
    assert len(dropped) > 5
    assert [each.change for each in dropped if trial.judge(each).escaped] == []


def test_a_stale_word_in_a_ram_is_caught_by_both_benches(tmp_path):
    trial = Trial(CORES["time-shared"](), tmp_path, samples=500)
    (mutant,) = (
        each
        for each in mutants(trial.original)
        if "filled <= 6'd0" in each.change and "6'd1" in each.change
    )
    verdict = trial.judge(mutant)
    assert verdict.caught
    assert verdict.caught_by_export


def test_the_prover_tells_a_fault_from_none(tmp_path):
    trial = Trial(Core([1, 3], input_width=3), tmp_path, samples=1)
    faulty = next(each for each in mutants(trial.original) if each.kind == "sign").verilog
    for text, same in ((trial.original, True), (faulty, False)):
        assert equivalence.is_equivalent(trial.original, text, trial.contract, tmp_path) is same

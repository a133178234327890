import json
from pathlib import Path

import numpy as np
import pytest
from cocotb_tools.runner import get_runner

from po2synth.filters.qmf.catalog import CATALOG
from po2synth.hdl import Core

G722 = CATALOG["g722"].coefficients


@pytest.fixture
def exchange(needs_icarus, tmp_path, monkeypatch):
    """Sends frames of 16-bit samples, each with a tag. Gives frames of 32-bit samples and tags."""

    def run(core, frames, samples_due):
        sent = [(frame.astype("<i2").tobytes().hex(), tag) for tag, frame in enumerate(frames)]
        (tmp_path / "job.json").write_text(json.dumps({"send": sent, "bytes_due": 4 * samples_due}))
        (tmp_path / "dut.v").write_text(core.verilog("dut"))
        monkeypatch.syspath_prepend(Path(__file__).parent)
        runner = get_runner("icarus")
        where = {"hdl_toplevel": "dut", "build_dir": tmp_path}
        runner.build(sources=[tmp_path / "dut.v"], timescale=("1ns", "1ps"), **where)
        runner.test("axi_client", seed=1, extra_env={"COCOTB_REWRITE_ASSERTION_FILES": ""}, **where)
        received = json.loads((tmp_path / "received.json").read_text())
        return [(np.frombuffer(bytes.fromhex(data), "<i4"), tags[::4]) for data, tags in received]

    return run


def noise(*shape):
    return np.random.default_rng(2).integers(-(2**13), 2**13, shape)


def joined(frames):
    return np.concatenate([samples for samples, _ in frames]).tolist()


@pytest.mark.parametrize(
    "options",
    [
        {"block": "analysis"},
        {"block": "synthesis", "reset_polarity": "low"},
        {"lanes": 2, "samples_per_clock": 2, "interpolate": 3},
    ],
)
def test_cocotbext_axi_drives_the_block(exchange, options):
    core = Core(G722, input_width=14, **options)
    x = noise(120, len(core.input.fields)).squeeze()
    expected = core.compute(x).ravel().tolist()
    assert joined(exchange(core, [x], len(expected))) == expected


@pytest.mark.parametrize(
    ("options", "lengths", "lengths_out", "tags_out"),
    [
        ({"reset_polarity": "low"}, [1, 3, 2], [1, 3, 2], [0, 1, 1, 1, 2, 2]),
        ({"interpolate": 2, "clocks_per_sample": 30}, [1, 2], [2, 4], [0, 0, 1, 1, 1, 1]),
        # An end on a dropped sample moves to the next output, and two such ends become one.
        ({"decimate": 3}, [6, 1, 1, 5, 2], [2, 1, 2], [0, 0, 3, 3, 4]),
        ({"decimate": 2, "channels": 2}, [4, 5, 3], [2, 3, 1], [0, 0, 1, 1, 2, 2]),
        ({"decimate": 3, "interpolate": 2}, [3, 1, 5], [2, 1, 3], [0, 0, 2, 2, 2, 2]),
    ],
)
def test_frames_keep_their_ends_and_tags(exchange, options, lengths, lengths_out, tags_out):
    core = Core(G722, input_width=14, tlast=True, tuser_width=3, **options)
    x = noise(sum(lengths))
    frames = exchange(core, np.split(x, np.cumsum(lengths)[:-1]), sum(lengths_out))
    assert [len(samples) for samples, _ in frames] == lengths_out
    assert [tag for _, tags in frames for tag in tags] == tags_out
    assert joined(frames) == core.compute(x).tolist()

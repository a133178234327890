import csv
import json
import shutil

import pytest

from po2synth import InputError, design_qmf
from po2synth.hdl import HardwareError
from po2synth.hdl.synth import programs
from po2synth.sweep import run_sweep
from po2synth.sweep.workers import batch


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished.points[0].path.parent, tmp_path / "copy")


@pytest.mark.filterwarnings("error", "ignore:.*does not meet its limits")
def test_each_point_is_the_design_that_the_designer_gives(finished):
    assert len(finished.points) == 8
    for point in finished.points[::3]:
        expected, saved = design_qmf("16c", effort=0.1, **point.settings), point.load()
        assert saved.to_json() == expected.to_json()
        assert point.quality == expected.ratios["reconstruction_error"]
        assert point.adders == expected.cost.total_adders
        assert point.meets_limits == expected.meets_limits == (not point.missed)


def test_the_folder_has_the_csv_and_the_plot(finished, folder):
    with (folder / "sweep.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [(row["file"], float(row["quality"]), int(row["adders"])) for row in rows] == [
        (point.path.name, point.quality, point.adders) for point in finished.points
    ]
    assert sum(int(row["on_front"]) for row in rows) == len(finished.front) > 0
    assert (folder / "pareto.png").read_bytes().startswith(b"\x89PNG")


def test_a_finished_sweep_starts_no_worker(finished, grid, folder, monkeypatch):
    monkeypatch.delattr(batch, "run_locally")
    again = run_sweep("16c", folder=folder, **grid)
    assert all(point.reused for point in again.points)
    assert again.to_csv() == finished.to_csv()


def test_only_damaged_and_foreign_points_are_made_again(finished, grid, folder, designs_in):
    before, lines = designs_in(folder), []
    cut, replaced, other = (folder / point.path.name for point in finished.points[:3])
    cut.write_text(cut.read_text()[:200])
    shutil.copy(other, replaced)
    again = run_sweep("16c", folder=folder, threads=1, progress=lines.append, **grid)
    assert [point.reused for point in again.points] == [False] * 2 + [True] * 6
    assert designs_in(folder) == before
    assert sum("damaged" in line for line in lines) == 2


def test_lengths_designed_from_bands_share_one_yardstick(tmp_path):
    options = {"stopband": 0.7, "taps": [12, 20], "bits": 5, "effort": 0.1}
    short, long = run_sweep(folder=tmp_path, threads=1, **options).points
    errors = [point.metrics["reconstruction_error"] for point in (short, long)]
    assert short.quality == pytest.approx(short.load().ratios["reconstruction_error"])
    assert long.quality / short.quality == pytest.approx(errors[1] / errors[0])


def test_what_the_designer_refuses_at_every_point_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="doesn't suit"):
        run_sweep([0.25, 0.5, 0.25], folder=tmp_path, tolerance=5, seed=[0, 1], threads=1)


def test_synthesis_gives_the_cells_and_is_saved(tmp_path, monkeypatch):
    for package in ("yosys", "nextpnr_ice40"):
        pytest.importorskip(f"yowasp_{package}", reason="the synth extra is not installed")
    options = {"tolerance": 0.01, "target": "ice40", "hardware": {"input_width": 6}, "threads": 1}
    taps = [0.1875, 0.625, 0.1875]
    (point,) = run_sweep(taps, folder=tmp_path, **options).front
    (saved,) = (json.loads(path.read_text()) for path in tmp_path.glob("synthesis/*"))
    # An iCE40 cell has one flip-flop, and at the default 16 bits this core needs far more.
    assert 6 < saved["flip_flops"] <= saved["logic_cells"] == point.logic_cells < 90
    assert 50 < point.fmax_mhz < 700
    monkeypatch.delattr(batch, "run_locally")
    assert run_sweep(taps, folder=tmp_path, **options).front[0].logic_cells == point.logic_cells
    with pytest.raises(NameError, match="run_locally"):  # other hardware is other work
        run_sweep(taps, folder=tmp_path, **options | {"hardware": {"input_width": 7}})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"threads": 0}, "--threads must be"),
        ({"threads": 2, "scheduler": "unused"}, "local sweep"),
        ({"hardware": {"input_width": 8}}, "give a target"),
        ({"target": "z80"}, "target.* must be"),
        ({"target": "ice40", "hardware": {"width": 8}}, "no hardware option 'width'"),
        ({"target": "ice40", "hardware": {"input_width": 1}}, "input width"),
    ],
)
def test_bad_options_are_refused_before_any_work(options, message, tmp_path):
    with pytest.raises((InputError, HardwareError), match=message):
        run_sweep("16c", folder=tmp_path / "new", **options)
    assert not (tmp_path / "new").exists()


def test_without_yosys_the_message_names_the_extra(sweep_command, monkeypatch):
    monkeypatch.setattr(programs, "find_spec", lambda name: None)
    monkeypatch.setenv("PATH", "")
    result = sweep_command("16c --synth")
    assert result.exit_code == 2
    assert "synth extra" in result.stderr

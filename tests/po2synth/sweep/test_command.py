import csv
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys

import psutil
import pytest
from click.testing import CliRunner

from po2synth import CATALOG, load_design
from po2synth.cli import design, fir, sweep
from po2synth.cli.main import main
from po2synth.hdl import Core
from po2synth.sweep import Point, Sweep, runner

GRID = "16c --bits 2:3 --taps 16,20 --fraction-bits 14 --seed 0 --seed 1 --effort 0.1"
LOW_PASS = "--passband 0 0.2 --stopband 0.6 1 --ripple 0.05 0.05 --effort 0.1 --threads 1"


@pytest.fixture
def asked(monkeypatch):
    """What the command asks of `run_sweep`, which here has one good and one failed point."""
    requests = {}
    settings = dict.fromkeys(("bits", "taps", "fraction_bits", "seed"))
    good = Point(settings=settings, meets_limits=True, quality=0.5, adders=9)
    points = good, Point(settings=settings, error="It crashed.")

    def record(source, **options):
        requests.update(options, source=source)
        return Sweep(name="f", kind="fir", target=None, points=points)

    monkeypatch.setattr(runner, "run_sweep", record)
    return requests


def test_it_takes_every_option_of_design_and_fir():
    def flags(command):
        return {flag for option in command.params for flag in option.opts if flag.startswith("-")}

    assert flags(design.command) | flags(fir.command) <= flags(sweep.command)


@pytest.mark.parametrize(
    ("words", "stopband"),
    [
        ("--stopband 0.6 --taps 16", 0.6),
        ("--stopband 0.6 16c", 0.6),
        ("--stopband 0.6 1 16c", [[0.6, 1]]),
        ("--stopband=0 0.1 --stopband 0.6 1", [[0, 0.1], [0.6, 1]]),
    ],
)
def test_a_stop_band_has_one_edge_or_two(sweep_command, asked, words, stopband):
    sweep_command(words)
    assert asked["stopband"] == stopband


def test_hardware_options_reach_the_core(sweep_command, asked):
    sweep_command("16c --synth --target ecp5 --block analysis --no-ready --unity-gain --gain 1")
    assert asked["hardware"] == {"block": "analysis", "ready": False, "target_gain": 1}
    assert (asked["target"], asked["scale"]) == ("ecp5", 1)


def test_the_plot_may_go_in_a_folder_that_the_sweep_has_yet_to_make(sweep_command, asked):
    sweep_command("16c -o new --plot new/front.svg")
    assert asked["folder"] == "new"


def test_a_failed_point_is_reported_beside_the_rest(sweep_command, asked):
    result = sweep_command("16c")
    assert result.exit_code == 1
    assert "0.5000" in result.stdout
    assert result.stderr.splitlines()[1:] == ["1 failed: It crashed."]  # after the note on 16c


def test_json_is_one_document(sweep_command, finished, tmp_path):
    shutil.copytree(finished.points[0].path.parent, tmp_path / "sweep")
    result = sweep_command(f"{GRID} --json --plot sweep/front.svg")
    assert result.exit_code == 0
    points = json.loads(result.stdout)["points"]
    assert [point["adders"] for point in points] == [point.adders for point in finished.points]
    assert all(point["reused"] and os.path.isfile(point["path"]) for point in points)
    assert "<svg" in (tmp_path / "sweep/front.svg").read_text()


def test_a_fir_from_bands_and_then_from_its_design_file(sweep_command, tmp_path):
    result = sweep_command(f"{LOW_PASS} --taps 6,8 --json")
    assert result.exit_code == 0
    too_short, good = json.loads(result.stdout)["points"]
    assert good["quality"] == max(good["metrics"].values()) / 0.05 < 1 < too_short["quality"]
    assert (too_short["on_front"], good["on_front"]) == (False, True)
    result = sweep_command(f"{good['path']} --taps 6")
    assert result.exit_code == 1
    assert "already saved: 1" in result.stderr
    assert "No design meets the limits" in result.stderr


def test_a_hostile_file_name_stays_text(sweep_command, tmp_path):
    name = "=1+1 <script>$(x)$ *\n\x1b[2J.csv"
    (tmp_path / name).write_text("".join(f"7,{float(tap)}\n" for tap in CATALOG["16c"].taps))
    result = sweep_command("--column 2 --bits 4 --effort 0.1", name)
    assert result.exit_code == 0
    assert result.output.replace("\n", "").isprintable()
    assert result.stdout.startswith(r"=1+1 <script>$(x)$ *\n\x1b[2J" + "\n")
    assert (tmp_path / "sweep/sweep.csv").read_text().splitlines()[1].startswith("'=1+1")
    (path,) = (tmp_path / "sweep").glob("*.json")
    assert path.stem.replace("-", "").isalnum()
    saved = json.loads(path.read_text())
    again = CliRunner().invoke(main, [*shlex.split(saved["command"])[1:], "--json"])
    assert json.loads(again.stdout)["coefficients"] == saved["coefficients"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("16c --bits 3:20", "--bits must be"),
        ("16c --bits 3-6", "as in 4 or 3,5"),
        ("16c --seed 0:9999 --bits 1:9", "90000 points"),
        ("16c --plot front.pdf", ".png or .svg"),
        ("16c --plot missing/front.png", "does not exist"),
        ("16c --input-width 8", "add --synth"),
        ("16c --stopband x", "--stopband"),
        ("--stopband 0.6 --stopband 0.7 --taps 8", "--stopband"),
        ("16c -o taken", "writes to a folder"),
        ("sweep.csv --tolerance 0.1 -o .", "would overwrite"),
        ("", "Say what to design"),
    ],
)
def test_bad_input_is_refused_before_any_work(sweep_command, tmp_path, words, message):
    (tmp_path / "taken").touch()
    (tmp_path / "sweep.csv").write_text("0.25\n0.5\n0.25\n")
    result = sweep_command(words)
    assert result.exit_code == 2
    assert message in result.stderr
    assert sorted(os.listdir(tmp_path)) == ["sweep.csv", "taken"]


@pytest.fixture
def stopped_sweep(sweep_command, designs_in, tmp_path, wait_until, survivors):
    """Stops a real sweep once it has saved a point, and checks that its workers end too."""

    def run(stop):
        with subprocess.Popen(
            [sys.executable, "-m", "po2synth", "sweep", *GRID.split(), "--threads", "2"],
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as in a terminal
        ) as process:
            wait_until(lambda: designs_in(tmp_path / "sweep") or process.poll() is not None)
            workers = psutil.Process(process.pid).children()
            stop(process.pid)
            messages = process.communicate()[1]
        assert len(workers) == 2
        assert not survivors(workers)
        return process.returncode, messages

    return run


def test_ctrl_c_ends_a_sweep_cleanly(stopped_sweep):
    status, messages = stopped_sweep(lambda pid: os.killpg(pid, signal.SIGINT))
    assert status == 130
    assert "Finished points are saved" in messages
    assert "Traceback" not in messages


def test_a_killed_sweep_repeats_no_finished_point(
    stopped_sweep, sweep_command, finished, designs_in, tmp_path
):
    folder = tmp_path / "sweep"
    stopped_sweep(lambda pid: os.kill(pid, signal.SIGKILL))
    saved = {name: (folder / name).stat().st_ino for name in designs_in(folder)}
    assert 0 < len(saved) < len(finished.points)
    result = sweep_command(f"{GRID} --threads 1")
    assert result.stderr.count("/8]") == len(finished.points) - len(saved)
    assert saved == {name: (folder / name).stat().st_ino for name in saved}
    assert designs_in(folder) == designs_in(finished.points[0].path.parent)


def test_a_sweep_over_the_clocks_per_sample(sweep_command, tmp_path):
    request = "16c --bits 3 --effort 0.1 --threads 1 --clocks-per-sample 1,8,64 --input-width 12"
    document = json.loads(sweep_command(f"{request} --json").stdout)
    points = document["points"]
    (path,) = {point["path"] for point in points}
    cores = [load_design(path).core(clocks_per_sample=k, input_width=12) for k in (1, 8, 64)]
    assert [point["estimated_cells"] for point in points] == [core.area.cells for core in cores]
    assert document["estimated"] and all(point["on_front"] for point in points)
    with (tmp_path / "sweep/sweep.csv").open() as table:
        assert [row["clocks_per_sample"] for row in csv.DictReader(table)] == ["1", "8", "64"]
    assert "Estimated cells" in sweep_command(request).stdout


def test_cells_are_minimised_for_each_core_and_one_that_cannot_be_built_fails_alone(sweep_command):
    cores = "--minimize cells --input-width 8,12 --lanes 1 --output-shift 0,60"
    result = sweep_command(f"{LOW_PASS} {cores} --json")
    points = json.loads(result.stdout)["points"]
    assert [bool(point["error"]) for point in points] == [False, True, False, True]
    for point in points[::2]:
        assert (
            f"--input-width {point['settings']['input_width']}"
            in load_design(point["path"]).command
        )
    assert result.exit_code == 1 and "leaves nothing" in result.stderr


@pytest.mark.parametrize("source", ["taps.txt", "design.json"])
def test_integer_taps_are_kept_where_only_the_hardware_varies(sweep_command, tmp_path, source):
    taps = [3, -17, 45, 101, 66, -9]
    (tmp_path / "taps.txt").write_text(" ".join(map(str, taps)))
    design = {"format": 1, "coefficients": taps, "fraction_bits": 8, "scale": 0.75}
    (tmp_path / "design.json").write_text(json.dumps(design))
    gain = {"filter_gain": 192} if source == "design.json" else {}
    cores = "--channels 1,2,8 --output-width 8,12 --clock 4MHz --sample-rate 48k"
    result = sweep_command(f"{tmp_path / source} {cores} --threads 1 --json")
    points = json.loads(result.stdout)["points"]
    assert result.exit_code == 0 and len(points) == 6 and not list(tmp_path.glob("sweep/*.json"))
    for point in points:
        asked = {name: point["settings"][name] for name in ("channels", "output_width")}
        core = Core(taps, clock=4e6, sample_rate=48e3, **asked, **gain)
        assert point["estimated_cells"] == core.area.cells and point["on_front"]

"""The page as Chromium shows it, and the command that writes it."""

import dataclasses
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import signal

from po2synth import InputError, load_design
from po2synth.cli.main import main
from po2synth.hdl import Core
from po2synth.report import write_report

QUIET_CHROMIUM = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    executable = next(found, None)
    if executable is None:
        pytest.skip("needs Chromium on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=QUIET_CHROMIUM)
        yield browser
        browser.close()


@pytest.fixture
def show(browser):
    """Opens a file, and fails the test if the page asks for anything else or logs an error."""
    page, events = browser.new_page(viewport={"width": 1100, "height": 800}), []
    page.on("request", lambda r: r.is_navigation_request() or events.append(r.url))
    page.on("console", lambda message: events.append(message.text))

    def go(path="r.html"):
        page.goto(Path(path).resolve().as_uri())
        return page

    yield go
    page.close()
    assert not [event for event in events if not event.startswith("data:")]


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*words, status=0):
    result = CliRunner().invoke(main, words, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def rows(page, kind):
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.eval_on_selector_all(f"table.{kind} tbody tr", script)


def test_a_banks_page_agrees_with_its_design(bank, show):
    bank.save("bank.json")
    run("report", "bank.json", "-o", "r.html")
    page = show()
    assert page.inner_text(".verdict") == "Meets all limits"
    drawn = "images => images.filter(image => image.naturalWidth).map(image => image.alt)"
    titles = [alt.split(",")[0] for alt in page.eval_on_selector_all("img", drawn)]
    assert titles == ["Both bands", "Pass-band ripple", "Reconstruction error"]
    for name, value, limit, *_ in rows(page, "metrics"):
        wanted = bank.metrics[name], bank.limits[name]
        assert (float(value), float(limit)) == pytest.approx(wanted, rel=1e-6)
    assert len(rows(page, "metrics")) == 6
    for tap, row in zip(bank.coefficients[:8], rows(page, "coefficients"), strict=True):
        _, integer, digits, product = (cell.replace("\u2212", "-") for cell in row)
        terms = [int(f"{term[0]}1") * 2.0 ** int(term[2:]) for term in digits.split() if tap]
        assert int(integer) == sum(terms) * 2**bank.fraction_bits == tap
        if tap:
            sign, odd, shift = re.fullmatch(r"(-?)(\d*)x(?: << (\d+))?", product).groups()
            assert int(sign + (odd or "1")) << int(shift or 0) == tap
    page.click(".coefficients a >> nth=0")
    assert page.locator(".adder.tapped:target").count() == 1
    assert page.pdf(format="A4").count(b"/Type /Page\n") in (2, 3, 4)

    Path("bank.json").unlink()
    run(*shlex.split(page.inner_text("#design-recipe"))[1:])
    assert load_design("bank.json").coefficients == bank.coefficients


@pytest.mark.parametrize(
    "options",
    [
        "--block analysis --input-width 12 --no-ready",
        "--max-depth 3 --output-width 18",
        "--output-width 12 --rounding faithful --reset-polarity low --tlast --tuser-width 3",
        "--clock 12M --sample-rate 48k --channels 2 --lanes 2 --input-format unsigned",
    ],
)
def test_the_page_describes_the_verilog_that_its_command_writes(show, options):
    run("report", "g722", "-o", "r.html", "--name", "core", *options.split())
    page = show()
    run(*shlex.split(page.inner_text("#verilog-recipe"))[1:])
    verilog = Path("core.v").read_text()
    assert verilog == run("verilog", "g722", "--name", "core", *options.split()).stdout
    declared = re.findall(r"^\s*(in|out)put +\w+ +(?:\[(\d+):0\] )?(\w+)", verilog, re.M)
    ports = {(name, way, str(int(top or 0) + 1)) for way, top, name in declared}
    assert {tuple(row[:3]) for row in rows(page, "ports")} == ports
    for fact in ("Latency", "Gain", "Rate", "Memories", *["Error"] * ("faithful" in options)):
        shown = page.inner_text(f"#hardware dt:text-is('{fact}') + dd")
        assert re.search(rf"// {fact}: +{re.escape(shown)}\n", verilog)
    assert "an estimate" in page.inner_text("#hardware dt:text-is('Area') + dd")
    arrays = re.findall(r"reg +\[(\d+):0\] \w+ ?\[0:(\d+)\]", verilog)
    shapes = sorted((int(last) + 1, int(top) + 1) for top, last in arrays)
    assert sorted((int(words), int(bits)) for _, words, bits, _ in rows(page, "memories")) == shapes
    boxes = page.eval_on_selector_all(".adder", "boxes => boxes.map(box => box.id)")
    assert set(boxes) == set(re.findall(r"\b(x\d+)(?:_s\d+)?\b", verilog))


def test_a_hostile_name_stays_text(lowpass, hostile_name, show):
    design = dataclasses.replace(
        lowpass, name=hostile_name, notes=(hostile_name,), source_arguments=(hostile_name,)
    )
    write_report(design, "r.html")
    page, shown = show(), hostile_name.replace("\n", "\\n")
    assert page.locator("script").count() == 0
    assert page.inner_text("h1") == page.inner_text("header .remark") == shown
    assert page.title() == f"{shown}: filter report"
    assert shlex.split(page.text_content("#design-recipe"))[2] == hostile_name
    assert [row[-1] for row in rows(page, "metrics")] == ["0 to 4800 Hz", "12000 to 24000 Hz"]


def test_a_hostile_file_name_survives_in_the_command(show):
    name = "=<script> $(x) '\n.txt"
    Path(name).write_text("1 3 1")
    run("report", name, "-o", "r.html")
    page = show()
    assert page.locator("script").count() == 0
    assert "module " in run(*shlex.split(page.text_content("#verilog-recipe"))[1:-2]).stdout


@pytest.mark.parametrize("count", [21, 301])
def test_nothing_overflows_a_window_or_a_box(show, count):
    taps = np.round(signal.firwin(count, 0.23) * 2**18)
    write_report(taps, "r.html", title="long" * 60)
    page = show()
    spills = """boxes => boxes.filter(box => {
        const sum = box.querySelector('.sum').getBBox();
        return [...box.querySelectorAll('text')].some(text => {
            const {x, width} = text.getBBox();
            return text.matches('.operand') ? x + width > sum.x : width > sum.width;
        });
    }).length"""
    assert page.locator(".adder").count() >= count // 3
    assert page.eval_on_selector_all(".adder", spills) == 0
    assert page.evaluate(OVERFLOW) == 0
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate(OVERFLOW) == 0
    assert min(page.eval_on_selector_all("img", "images => images.map(i => i.width)")) > 320
    page.emulate_media(media="print")
    assert page.eval_on_selector(".coefficients", "table => table.checkVisibility()")


def test_a_design_that_misses_is_reported_with_status_1(lowpass):
    dataclasses.replace(lowpass, scale=lowpass.scale * 1.5).save("miss.json")
    run("report", "miss.json", "-o", "r.html", status=1)
    text = Path("r.html").read_text()
    assert "Does NOT meet its limits" in text
    assert '<span class="bad">over</span>' in text


def test_real_taps_get_a_page_without_hardware_unless_it_is_asked_for():
    run("report", "32e", "-o", "r.html")
    text = Path("r.html").read_text()
    assert "hardware needs integers" in text
    assert "po2synth design 32e --bits 4" in text
    assert "Provenance" in text
    assert "s_axis" not in text
    refusal = run("report", "32e", "-o", "r.html", "--block", "analysis", status=2)
    assert "--quantize" in refusal.stderr
    assert Path("r.html").read_text() == text


@pytest.mark.parametrize(
    ("taps", "architecture", "words"),
    [([1, 2, 1], "transposed", "No shared adders"), ([3, 7, 3], "direct", "no shared adder graph")],
)
def test_a_core_from_python_without_a_graph(show, taps, architecture, words):
    core = Core(taps, architecture=architecture, input_width=9, ready=False)
    write_report(taps, "r.html", core=core)
    page, names = show(), {}
    assert words in page.inner_text("#adder-graph")
    exec(page.inner_text("#verilog-recipe").rpartition("\n")[0], names)
    assert names["core"] == core


def test_the_page_is_the_same_every_time_and_names_no_folder(tmp_path):
    Path("taps.txt").write_text("3 11 -5")
    for output in ("a.html", "b.html"):
        run("report", str(tmp_path / "taps.txt"), "-o", output)
    assert Path("a.html").read_text() == Path("b.html").read_text()
    assert tmp_path.name not in Path("a.html").read_text()


def test_mistakes_are_refused_and_write_nothing():
    Path("taps").write_text("1 3 1")
    for words, mend in (
        (["-o", "r.pdf"], "print the page"),
        (["-o", "taps"], "another name"),
        (["-o", "missing/r.html"], "folder does not exist"),
        (["-o", "r.html", "--name", "a b"], "a b"),
    ):
        assert mend in run("report", "taps", *words, status=2).stderr
    with pytest.raises(InputError, match="core's taps"):
        write_report([1, 2, 1], "r.html", core=Core([1, 3, 1]))
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("taps", "1 3 1")]


def test_a_tree_is_drawn_with_its_bands(show):
    run("report", "g722", "-o", "r.html", "--block", "analysis", "--levels", "2")
    assert show().locator("img[alt='Bands of the tree, uniform, 2 levels, 4 bands']").count() == 1

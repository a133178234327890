import pytest

from po2synth.sweep.workers import store

DOCUMENT = {"coefficients": [1, 22, 1], "scale": 0.1 + 0.2}


def test_a_result_comes_back_for_its_own_job_only(toy, tmp_path):
    assert store.load(tmp_path, toy("a")) is None
    store.save(tmp_path, toy("a"), DOCUMENT)
    assert store.load(tmp_path, toy("a")) == DOCUMENT
    (tmp_path / "a.json").rename(tmp_path / "b.json")
    assert store.load(tmp_path, toy("b")) is None


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-20],
        lambda data: data.replace(b"22", b"23", 1),
        lambda data: b"\xff" + data,
        lambda data: b"[1]",
        lambda data: b"[" * 100_000,
    ],
)
def test_a_damaged_file_counts_as_missing(toy, tmp_path, damage):
    store.save(tmp_path, toy("a"), DOCUMENT)
    path = tmp_path / "a.json"
    path.write_bytes(damage(path.read_bytes()))
    assert store.load(tmp_path, toy("a")) is None


def test_other_line_ends_are_no_damage(toy, tmp_path):
    store.save(tmp_path, toy("a"), DOCUMENT)
    path = tmp_path / "a.json"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert store.load(tmp_path, toy("a")) == DOCUMENT

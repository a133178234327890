import os
import stat
import subprocess
import sys

import pytest

from po2synth.base.atomic import check_writable, write_atomically


def test_keeps_the_mode_and_follows_a_link(tmp_path):
    real, link = tmp_path / "real.v", tmp_path / "link.v"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_atomically(link, "nëw")
    assert link.is_symlink()
    assert real.read_bytes() == "nëw".encode()
    assert stat.S_IMODE(real.stat().st_mode) == 0o640
    assert sorted(os.listdir(tmp_path)) == ["link.v", "real.v"]


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "kept"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="No space") as caught:
        write_atomically(path, b"new")
    assert caught.value.filename == str(path)
    assert path.read_text() == "old"
    assert os.listdir(tmp_path) == ["kept"]


@pytest.mark.parametrize("write", [check_writable, lambda path: write_atomically(path, "x")])
@pytest.mark.parametrize(
    ("path", "cause"), [("missing/out.v", "does not exist"), (".", "folder"), ("new/", "folder")]
)
def test_errors_name_the_path_as_given(tmp_path, monkeypatch, write, path, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(OSError, match=cause) as caught:
        write(path)
    assert caught.value.filename == path
    assert os.listdir(tmp_path) == []


def test_checking_creates_nothing(tmp_path):
    check_writable(tmp_path / "later.v")
    assert os.listdir(tmp_path) == []


def test_standard_output_is_appended_to_not_replaced(tmp_path):
    log = tmp_path / "log"
    log.write_text("before ")
    script = "import po2synth.base.atomic as a; a.write_atomically('/dev/stdout', 'after')"
    with log.open("a") as stream:
        subprocess.run([sys.executable, "-c", script], stdout=stream, check=True, cwd=tmp_path)
    assert log.read_text() == "before after"


def test_a_pipe_is_written_in_place(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(pipe, "through")
    assert os.read(reader, 100) == b"through"
    os.close(reader)

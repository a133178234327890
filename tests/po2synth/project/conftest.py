import shlex
import warnings
from pathlib import Path

import pytest
from click.testing import CliRunner

from po2synth.cli.main import main
from po2synth.project import designs
from po2synth.sweep.workers.job import JobResult


class Folder:
    """A project in the working folder, with the names of the filters that were searched for."""

    def __init__(self):
        self.searches = []

    def write(self, text):
        Path("po2synth.toml").write_text(text)

    def edit(self, old, new, file="po2synth.toml"):
        text = Path(file).read_text()
        assert old in text
        Path(file).write_text(text.replace(old, new))

    def run(self, line, status=0):
        result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result.output

    def changed_by(self, line, status=0):
        """The files that the command wrote, even with the same content."""
        before = self._state()
        self.run(line, status)
        return sorted({path for path, *_ in self._state() ^ before})

    def _state(self):
        files = ((path, path.stat()) for path in Path().rglob("*") if path.is_file())
        return {(path.as_posix(), stat.st_ino, stat.st_mtime_ns) for path, stat in files}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("taps.txt").write_text("3 -7 19 19 -7 3\n")
    return Folder()


@pytest.fixture
def project(folder, monkeypatch):
    """Searches run in this process, which spares the start of a worker for each."""

    def run_here(jobs, cores, say):
        for job in jobs:
            folder.searches.append(job.options)
            with warnings.catch_warnings(record=True, action="always") as said:
                document = job.run(1, say)
            yield job, JobResult(document, warnings=tuple(str(each.message) for each in said))

    monkeypatch.setattr(designs, "run_locally", run_here)
    return folder

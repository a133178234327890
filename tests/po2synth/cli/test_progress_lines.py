import threading

import pytest
from click.testing import CliRunner

from po2synth.cli.main import main
from po2synth.cli.shared import heartbeat
from po2synth.search.watch import Watch

LINE = "fir --passband 0 .2 --stopband .6 1 --ripple .03 .03 --effort .01"


@pytest.mark.parametrize("quiet", [False, True])
def test_with_no_terminal_a_search_prints_its_best_so_far(monkeypatch, quiet):
    beaten, print_line, finish = threading.Event(), heartbeat.Heartbeat._print, Watch.finish

    def printed(self, line):
        print_line(self, line)
        beaten.set()

    def finish_after_a_line(self, design):
        beaten.clear()
        assert beaten.wait(60)
        return finish(self, design)

    monkeypatch.setattr(heartbeat, "_SECONDS_OF_SILENCE", 0.01)
    monkeypatch.setattr(heartbeat.Heartbeat, "_print", printed)
    monkeypatch.setattr(Watch, "finish", finish_after_a_line)
    result = CliRunner().invoke(main, [*LINE.split(), *["--quiet"] * quiet])
    assert result.exit_code == 0
    assert result.stderr == "" if quiet else "; best so far: " in result.stderr

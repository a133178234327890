import subprocess
import sys
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_the_amaranth_design_cuts_only_the_treble(tmp_path):
    script = EXAMPLES / "amaranth_integration.py"
    printed = subprocess.check_output([sys.executable, script], cwd=tmp_path, text=True)
    assert printed == "Gain at 0.1 pi: 1.00\nGain at 0.9 pi: 0.25\n"

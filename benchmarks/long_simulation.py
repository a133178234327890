"""Times `sim` on long runs: ten seconds of 48 kHz sound through both banks, and long noise."""

import resource
import tempfile
from pathlib import Path

import numpy as np
from measuring import run_command, run_sections
from publishing import markdown_table
from scipy.io import wavfile

SOUND = "--clocks-per-sample 100 --output-width 20 --unity-gain"
RUNS = {
    "Mono": f"--wav mono.wav {SOUND}",
    "Stereo": f"--wav stereo.wav --channels 2 {SOUND}",
    "Stereo, faithful rounding": f"--wav stereo.wav --channels 2 {SOUND} --rounding faithful",
    "Stereo, three octaves": f"--wav stereo.wav --channels 2 --levels 3 --tree octave {SOUND}",
    "Stereo, eight equal bands": f"--wav stereo.wav --channels 2 --levels 3 {SOUND}",
    "All checks, `--samples 100000`": "--clocks-per-sample 100 --samples 100000",
}


def cpu_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def long_runs(_):
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        noise = np.random.default_rng(0).integers(-20000, 20000, (480_000, 2), dtype=np.int16)
        wavfile.write(Path(folder, "mono.wav"), 48_000, noise[:, 0])
        wavfile.write(Path(folder, "stereo.wav"), 48_000, noise)
        cache = {"PO2SYNTH_CACHE_DIR": folder}
        # Another core, to compile Verilator's own library.
        run_command("sim g722 --clocks-per-sample 200 --samples 30000", **cache)
        for name, options in RUNS.items():
            before = cpu_seconds()
            line = f"sim g722 {options}".replace("--wav ", f"--wav {folder}/")
            output, seconds, megabytes = run_command(line, **cache)
            if "PASS" not in output:
                raise SystemExit(output)
            compared = int(output.split(" over ")[1].split()[0])
            figures = (f"{value:.0f}" for value in (seconds, cpu_seconds() - before, megabytes))
            rows.append([name, f"{compared:,}", *figures])
    return markdown_table(["Run", "Beats compared", "Seconds", "CPU seconds", "Peak MB"], rows)


if __name__ == "__main__":
    run_sections(__doc__, "simulation.md", {"long": long_runs})

"""Finds the packages. All else is in pyproject.toml."""

from setuptools import find_packages, setup

# One import name: FPGA projects have an hdl/ and a sim.py of their own.
FOLDED_IN = ("dlm", "hdl", "sim")

found = find_packages(include=[f"{top}*" for top in ("po2synth", *FOLDED_IN)])
setup(
    packages=[name if name.startswith("po2synth") else f"po2synth.{name}" for name in found],
    package_dir={"po2synth": "po2synth"} | {f"po2synth.{top}": top for top in FOLDED_IN},
)

"""Finds the packages. All else is in pyproject.toml."""

from setuptools import find_packages, setup

# One import name: FPGA projects have an hdl/ and a sim.py of their own.
FOLDED_IN = ("dlm", "hdl", "sim")

# A set, since `make` links those folders into po2synth/ for editors, and they are found twice.
found = find_packages(include=[f"{top}*" for top in ("po2synth", *FOLDED_IN)])
packages = {name if name.startswith("po2synth") else f"po2synth.{name}" for name in found}
setup(
    packages=sorted(packages),
    package_dir={"po2synth": "po2synth"} | {f"po2synth.{top}": top for top in FOLDED_IN},
)

"""The examples in the public docstrings run, and print what they show."""

import doctest
import importlib

import pytest

PACKAGES = ["po2synth.dlm", "po2synth.report", "po2synth.sim", "po2synth.sweep"]


@pytest.mark.parametrize("package", PACKAGES)
def test_the_examples_run(package):
    module, runner = importlib.import_module(package), doctest.DocTestRunner()
    for name in module.__all__:
        for examples in doctest.DocTestFinder().find(getattr(module, name), name, globs={}):
            runner.run(examples)
    assert runner.tries > 0
    assert runner.failures == 0

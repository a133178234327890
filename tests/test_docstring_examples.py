"""Every public name has NumPy's sections, and its examples run and print what they show."""

import dataclasses
import doctest
import importlib
import inspect
import re

import pytest

PACKAGES = [f"po2synth{name}" for name in ("", ".hdl", ".sim", ".dlm", ".report", ".sweep")]
PUBLIC = {
    f"{package}.{name}": getattr(importlib.import_module(package), name)
    for package in PACKAGES
    for name in importlib.import_module(package).__all__
}
FUNCTIONS = [name for name, each in PUBLIC.items() if inspect.isfunction(each)]
CLASSES = [
    name
    for name, each in PUBLIC.items()
    if inspect.isclass(each) and not issubclass(each, Exception)
]
NEVER_RAISE = {"po2synth.dlm.saddle_multipliers"}
INTERNAL_FIELDS = {"po2synth.Design": {"requirement", "source_arguments"}}


def sections_of(documented):
    parts = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(documented), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def entries_in(section):
    headings = re.findall(r"^(\S.*?)(?: : .*)?$", section, re.MULTILINE)
    return {name.strip("* ") for heading in headings for name in heading.split(",")}


@pytest.mark.parametrize("package", PACKAGES)
def test_the_examples_run(package):
    module, runner = importlib.import_module(package), doctest.DocTestRunner()
    for name in module.__all__:
        for examples in doctest.DocTestFinder().find(getattr(module, name), name, globs={}):
            runner.run(examples)
    assert runner.tries > 0
    assert runner.failures == 0


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_its_parameters_result_and_errors(name):
    sections, signature = sections_of(PUBLIC[name]), inspect.signature(PUBLIC[name])
    assert set(signature.parameters) <= entries_in(sections["Parameters"])
    assert ("Returns" in sections) == (signature.return_annotation not in (None, "None"))
    assert ("Raises" in sections) == (name not in NEVER_RAISE)


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_describes_its_fields(name):
    sections = sections_of(PUBLIC[name])
    described = entries_in(sections.get("Parameters", "") + sections.get("Attributes", ""))
    assert described
    if dataclasses.is_dataclass(PUBLIC[name]):
        fields = {each.name for each in dataclasses.fields(PUBLIC[name]) if each.name[0] != "_"}
        assert fields - INTERNAL_FIELDS.get(name, set()) <= described


def test_an_options_entry_has_its_type_default_help_and_flag():
    text = " ".join(PUBLIC["po2synth.design_qmf"].__doc__.split())
    assert "weight : float, default 0.1 With `method` thesis: the weight of the objective." in text
    assert "(``--fraction-bits" in text
    assert text.count(" limits : ") == 1

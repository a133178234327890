import warnings
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

import pytest

from po2synth.base.errors import InputError
from po2synth.sources import ReadOptions, load_source

_SPEC = spec_from_file_location("file_samples", Path(__file__).with_name("samples.py"))
SAMPLES = module_from_spec(_SPEC)
_SPEC.loader.exec_module(SAMPLES)


def pytest_generate_tests(metafunc):
    if "sample" in metafunc.fixturenames:
        metafunc.parametrize("sample", SAMPLES.TEXTS, ids=lambda sample: sample.name)


@pytest.fixture(scope="session")
def samples():
    return SAMPLES


@pytest.fixture(scope="session")
def load(tmp_path_factory):
    """Saves text or bytes as a file and loads it. A warning that no test expects is an error."""
    folder = tmp_path_factory.mktemp("files")

    def load(content, suffix=".txt", *, warns=None, **options):
        path = folder / f"filter{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with pytest.warns(match=warns) if warns else warnings.catch_warnings(action="error"):
            return load_source(path, ReadOptions(**options))

    return load


@pytest.fixture(scope="session")
def taps(load):
    return lambda *arguments, **options: list(load(*arguments, **options).taps)


@pytest.fixture(scope="session")
def refusal(load):
    """The message with which a file is refused."""

    def refusal(*arguments, **options):
        with pytest.raises(InputError) as caught:
            load(*arguments, **options)
        return str(caught.value)

    return refusal

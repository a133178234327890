import warnings

import pytest

from po2synth.base.errors import InputError
from po2synth.sources import ReadOptions, load_source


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

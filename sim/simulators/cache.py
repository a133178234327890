"""Keeps compiled files from one run to the next. Any number of runs may share it."""

import hashlib
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_dir

from po2synth.base.atomic import write_atomically

MAX_ENTRIES = 100


def cache_folder() -> Path:
    return Path(os.environ.get("PO2SYNTH_CACHE_DIR") or user_cache_dir("po2synth")) / "sim"


def build_once(product: Path, ingredients: object, build: Callable[[], object]) -> None:
    """Put `product` in place: from the cache if it has one of these `ingredients`, else by `build`.

    An entry is written whole and used only as a copy, so runs need no lock. A cache that cannot
    be written costs time and nothing else.
    """
    digest = hashlib.sha256(repr((product.name, ingredients)).encode()).hexdigest()
    entry = cache_folder() / f"{digest[:32]}-{product.name}"
    try:
        shutil.copyfile(entry, product)
    except OSError:
        build()
        with suppress(OSError):
            entry.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(entry, product.read_bytes())
            _drop_least_recently_used(entry.parent)
    else:
        with suppress(OSError):
            os.utime(entry)


def _drop_least_recently_used(folder: Path) -> None:
    entries = sorted(folder.glob("[0-9a-f]" * 32 + "-*"), key=os.path.getmtime, reverse=True)
    for entry in entries[MAX_ENTRIES:]:
        entry.unlink(missing_ok=True)

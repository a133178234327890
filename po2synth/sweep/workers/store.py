"""The sweep's folder: one file for each finished job."""

import json
from pathlib import Path

from po2synth.base.atomic import write_atomically
from po2synth.sweep.workers.job import Document, SweepJob, digest

# A digest of the request and the result together, so that neither can change unnoticed. With it a
# resumed sweep needn't recompute each design's metrics and adder graph in order to trust them.
_SEAL = "sweep_checksum"
_LARGEST_FILE = 1 << 20


def save(folder: Path, job: SweepJob, document: Document) -> None:
    path = folder / job.file_name
    path.parent.mkdir(exist_ok=True)
    sealed = document | {_SEAL: digest(job.key, document)}
    write_atomically(path, json.dumps(sealed, indent=2) + "\n")


def load(folder: Path, job: SweepJob) -> Document | None:
    """The job's result, unless it is missing, damaged, edited or another job's."""
    try:
        with (folder / job.file_name).open("rb") as file:
            document = json.loads(file.read(_LARGEST_FILE))
    except (OSError, ValueError, RecursionError):
        return None
    if not isinstance(document, dict):
        return None
    seal = document.pop(_SEAL, None)
    return document if seal == digest(job.key, document) else None

"""The program of a worker process: jobs come on standard input, and outcomes go back.

It ends when its input does, which is also how it learns that its parent has been killed.
"""

import os
import pickle
import queue
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import BinaryIO

from po2synth.base.errors import HardwareError, InputError, ToolError
from po2synth.base.termination import clean_termination
from po2synth.sweep.workers.job import JobResult

_SECONDS_TO_UNWIND = 2.0


def main() -> None:
    stream, replies = _take_standard_streams()

    def reply(message: object) -> None:
        replies.write(pickle.dumps(message))
        replies.flush()

    # This imports NumPy, so it comes before any thread waits for input.
    from po2synth.sweep.workers.compiling import share_compiling

    share_compiling(int(sys.argv[1]) if sys.argv[1:] else None, reply)
    requests: queue.Queue[bytes] = queue.Queue()
    with clean_termination():
        threading.Thread(target=_listen, args=(stream, requests), daemon=True).start()
        while True:
            reply(_attempt(requests.get(), reply))


def _take_standard_streams() -> tuple[BinaryIO, BinaryIO]:
    """Move the pipes to and from the parent out of the reach of libraries.

    A stray print must not end up among the replies. And on Windows, NumPy's and SciPy's libraries
    examine standard input as they load, which deadlocks while another thread is reading it.
    """
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return requests, replies


def _listen(stream: BinaryIO, requests: "queue.Queue[bytes]") -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            requests.put(pickle.load(stream))
    os.kill(os.getpid(), signal.SIGTERM)  # unwinding stops any Yosys that a job has started
    time.sleep(_SECONDS_TO_UNWIND)  # compiled code does not notice a signal
    os._exit(1)


def _attempt(request: bytes, say: Callable[[str], None]) -> object:
    job, threads = pickle.loads(request)  # a worker that can't read its jobs may as well die
    with warnings.catch_warnings(record=True) as caught:
        try:
            outcome = JobResult(job.run(threads, say))
        except (InputError, HardwareError) as error:
            outcome = JobResult(error=str(error), refused=True)
        except ToolError as error:
            outcome = JobResult(error=str(error))
        except Exception as error:
            outcome = JobResult(error=f"{type(error).__name__}: {error}")
    return outcome._replace(warnings=tuple(str(warning.message) for warning in caught))


if __name__ == "__main__":
    main()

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

_SECONDS_TO_UNWIND = 1.0


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not end up among the replies
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    requests: queue.Queue[bytes] = queue.Queue()
    listener = threading.Thread(target=_listen, args=(os.fdopen(os.dup(0), "rb"), requests))
    listener.daemon = True
    listener.start()

    def reply(message: object) -> None:
        replies.write(pickle.dumps(message))
        replies.flush()

    # Slow imports come only now, when the listener is already watching the parent.
    from po2synth.sweep.workers.compiling import share_compiling

    share_compiling(int(sys.argv[1]) if sys.argv[1:] else None, reply)
    while True:
        reply(_attempt(requests.get(), reply))


def _listen(stream: BinaryIO, requests: "queue.Queue[bytes]") -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            requests.put(pickle.load(stream))
    # Unwinding stops any Yosys that a job has started; compiled code may not get that far.
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(_SECONDS_TO_UNWIND)
    os._exit(1)


def _attempt(request: bytes, say: Callable[[str], None]) -> object:
    from po2synth.base.errors import HardwareError, InputError, ToolError
    from po2synth.sweep.workers.job import JobResult

    with warnings.catch_warnings(record=True) as caught:
        try:
            job, threads = pickle.loads(request)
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

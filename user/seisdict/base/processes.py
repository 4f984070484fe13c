"""Start another interpreter that finds the same modules as this one."""

import os
import subprocess
import sys
from contextlib import ExitStack, suppress


def start_python(code: str, until: ExitStack, *descriptors: int) -> None:
    """It is silent, inherits only these `descriptors`, and is ended when the stack closes.

    It only helps, so where it cannot be started, nothing is.
    """
    if not os.path.basename(sys.executable or "").lower().startswith("python"):
        return  # Python is embedded or frozen, and this is some other program
    with suppress(OSError):
        process = subprocess.Popen(
            [sys.executable, "-c", f"import sys; sys.path[:] = sys.argv[1:]; {code}", *map(str, sys.path)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=descriptors,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
        until.callback(process.wait)
        until.callback(process.kill)

"""Where binaries go: Madagascar's datapath, and private folders for files that are not finished."""

import glob
import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from seisdict.base.errors import SeisdictError
from seisdict.files.rsf.header import read_header

CHUNK_BYTES = 1 << 22  # bytes read or copied at a time: few calls, and little beside any memsize=
Name = str | os.PathLike[str]


def find_datapath(given: str | None = None) -> str | None:
    """The prefix of binaries' names: `given`, else from ./.datapath, $DATAPATH or ~/.datapath."""
    return (
        given
        or _datapath_in(".datapath")
        or os.environ.get("DATAPATH")
        or _datapath_in(os.path.expanduser("~/.datapath"))
    )


def _datapath_in(name: str) -> str | None:
    """The file's plain `datapath=` line, unless another begins with the name of this host."""
    if not os.path.isfile(name):
        return None
    with open(name, "rb") as stream:
        lines = read_header(stream, name)[0].text.splitlines()
    paths = {
        host.strip(): path.split()[0].strip('"')
        for host, _, path in (line.partition("datapath=") for line in lines)
        if path.strip()
    }
    return paths.get(os.uname().nodename) or paths.get("")


def path_of(descriptor: int) -> Path | None:
    """The name of the regular file that `descriptor` is open on, if it can be found."""
    status = os.fstat(descriptor)
    if not stat.S_ISREG(status.st_mode):
        return None
    with suppress(OSError):
        path = Path(os.readlink(f"/proc/self/fd/{descriptor}"))
        if os.path.samestat(path.stat(), status):
            return path
    with suppress(OSError), os.scandir() as entries:
        for entry in entries:
            if entry.inode() == status.st_ino and os.path.samestat(entry.stat(), status):
                return Path(entry.name).resolve()
    return None


@contextmanager
def private_folder(parent: Name) -> Iterator[Path]:
    """A hidden folder in `parent`, removed afterwards, as are any that killed runs left there."""
    prefix = f".seisdict-{os.uname().nodename}-"
    for left in Path(parent).glob(glob.escape(prefix) + "*"):
        owner = left.name.removeprefix(prefix).partition(".")[0]
        if owner.isdecimal() and not _is_running(int(owner)):
            shutil.rmtree(left, ignore_errors=True)
    folder = tempfile.mkdtemp(prefix=f"{prefix}{os.getpid()}.", dir=os.path.abspath(parent))
    try:
        yield Path(folder)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def written_whole(target: Path, *inputs: Name | None) -> Iterator[Path]:
    """A hidden file that becomes `target` if the block ends well. It never replaces one of `inputs`."""
    if target.exists():
        if any(each and os.path.exists(each) and target.samefile(each) for each in inputs):
            raise SeisdictError(f"{target} is an input, and is never overwritten; name another output")
        if not (target.is_file() and os.access(target, os.W_OK)):
            raise SeisdictError(f"{target} is not a regular file that can be written; name another output")
    with ExitStack() as cleanup:
        with explained(f"write {target}"):
            staged = cleanup.enter_context(private_folder(target.resolve().parent)) / target.name
        yield staged
        with explained(f"write {target}"):
            staged.replace(target.resolve())


def spool_parent(datapath: str | None) -> str:
    """The folder for samples in transit: the datapath's, or the system's where that cannot be written."""
    folder = os.path.dirname(find_datapath(datapath) or "") or "."
    return folder if os.access(folder, os.W_OK | os.X_OK) else tempfile.gettempdir()


@contextmanager
def explained(attempt: str) -> Iterator[None]:
    """Turn the system's refusal of `attempt`, such as "write out.rsf", into one line."""
    try:
        yield
    except BrokenPipeError as error:
        raise SeisdictError(f"cannot {attempt}: the next program closed the pipe") from error
    except OSError as error:
        raise SeisdictError(f"cannot {attempt}: {error.strerror or error}") from error


def _is_running(process: int) -> bool:
    try:
        os.kill(process, 0)
    except (OSError, OverflowError) as error:
        return isinstance(error, PermissionError)
    return True

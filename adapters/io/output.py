"""Output files that appear whole or not at all, and never in place of an input."""

from __future__ import annotations

import errno
import os
import shutil
import stat
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from adapters.errors import InputError
from adapters.io.records import FilePath, local_path

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def check_output(
    path: FilePath, *, extensions: Collection[str] | None = None, inputs: Iterable[FilePath] = ()
) -> None:
    """Raise `InputError` if `path` could not be written. Nothing is created."""
    if extensions is not None and Path(path).suffix.lower() not in extensions:
        remedy = f"End the name with one of {', '.join(extensions)}."
        raise InputError("the extension names no output format", file=path, remedy=remedy)
    try:
        problem = _obstacle(_target(path), inputs)
    except (OSError, ValueError) as error:
        raise _unwritable(path, error) from error
    if problem:
        raise InputError(problem, file=path, remedy="Choose another name or folder for the output.")


@contextmanager
def whole_file(path: FilePath, *, inputs: Iterable[FilePath] = ()) -> Iterator[BinaryIO]:
    """A stream whose bytes replace `path` only if the block ends without an exception."""
    check_output(path, inputs=inputs)
    target = _target(path)
    draft = target.with_name(f".tourwright-{os.urandom(8).hex()}.part")
    try:
        nameless = _nameless_file(target.parent)
        with nameless or draft.open("xb") as stream:
            with suppress(OSError):  # there may be no old file, or a file system without modes
                mode = stat.S_IMODE(target.stat().st_mode)
                os.chmod(stream.fileno() if nameless else draft, mode)  # noqa: PTH101
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
            if nameless:
                _give_name(nameless, draft)
        draft.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _nameless_file(folder: Path) -> BinaryIO | None:
    """On Linux a file can be written before it has a name, so that even a kill leaves nothing."""
    if sys.platform == "linux":
        with suppress(OSError):  # not every file system can
            return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666), "w+b")
    return None


def _give_name(nameless: BinaryIO, path: Path) -> None:
    descriptor = nameless.fileno()
    try:
        # Given a folder's descriptor, which an absolute path ignores, Python follows the link.
        os.link(f"/proc/self/fd/{descriptor}", path, src_dir_fd=descriptor)
    except OSError:
        nameless.seek(0)
        with path.open("xb") as copy:
            path.chmod(stat.S_IMODE(os.fstat(descriptor).st_mode))
            shutil.copyfileobj(nameless, copy)
            copy.flush()
            os.fsync(copy.fileno())


def _target(path: FilePath) -> Path:
    """The file that `path` leads to, so that a link is written through and not replaced."""
    return Path(os.path.realpath(local_path(path)))


def _obstacle(target: Path, inputs: Iterable[FilePath]) -> str | None:
    if not target.parent.is_dir():
        return f"the folder {target.parent} does not exist"
    if not os.access(target.parent, os.W_OK | os.X_OK):
        return f"the folder {target.parent} cannot be written to"
    try:
        mode = target.stat().st_mode
    except FileNotFoundError:
        return None
    if not stat.S_ISREG(mode):
        return "this is a folder" if stat.S_ISDIR(mode) else "this is not an ordinary file"
    if any(source.exists() and target.samefile(source) for source in map(_target, inputs)):
        return "this is an input, and an input is never overwritten"
    if not os.access(target, os.W_OK):
        return "the file is read-only"
    if sys.platform == "win32":
        target.open("r+b").close()  # fails while Excel has it open
    return None


def _unwritable(path: FilePath, error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or str(error)
    remedy = "Close it if another program has it open, or choose another name or folder."
    if getattr(error, "errno", None) in _NO_ROOM:
        remedy = "Free some space, or choose a folder on another disk."
    return InputError(f"cannot be written ({cause})", file=path, remedy=remedy)

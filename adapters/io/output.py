"""Output files that appear whole or not at all, and never at the cost of someone's own file."""

from __future__ import annotations

import errno
import hashlib
import itertools
import os
import re
import shutil
import stat
import sys
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from io import BufferedRandom, BufferedReader
from pathlib import Path
from typing import BinaryIO, NamedTuple

from adapters.errors import InputError, PlanWarning
from adapters.io import own_files
from adapters.io.records import FilePath, extension_of, local_path

#: The one format that the last extension does not tell.
VROOM_ANSWER = ".vroom.json"
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_OWNER_ONLY = 0o600
_LONGEST_STEM = 220  # bytes, which leaves room in a name of 255
_KEPT = re.compile(r"\.kept-[0-9]+$")
_OBSERVERS: ContextVar[tuple[Callable[[Written], object], ...]] = ContextVar("outputs", default=())


class Written(NamedTuple):
    path: Path
    #: The sentence that says where the file which it replaced was kept, if it was.
    notice: str | None


def format_of(path: FilePath) -> str:
    """The ending of an output's name that picks its format."""
    return VROOM_ANSWER if str(path).lower().endswith(VROOM_ANSWER) else extension_of(path)


def check_output(
    path: FilePath, *, extensions: Collection[str] | None = None, inputs: Iterable[FilePath] = ()
) -> None:
    """Raise `InputError` if `path` could not be written. Nothing is created."""
    if extensions is not None and format_of(path) not in extensions:
        remedy = f"End the name with one of {', '.join(extensions)}."
        why = "the extension names no output format"
        if format_of(path) == VROOM_ANSWER:
            why = "only the routes of a fleet, for one day, can be written as VROOM's answer"
        raise InputError(why, file=path, remedy=remedy)
    try:
        problem = _why_unwritable(_target(path), inputs)
    except (OSError, ValueError) as error:
        raise _write_error(path, error) from error
    if problem:
        raise InputError(problem, file=path, remedy="Choose another name or folder for the output.")


@contextmanager
def whole_file(
    path: FilePath, *, inputs: Iterable[FilePath] = (), private: bool = False, keep: bool = True
) -> Iterator[BinaryIO]:
    """A stream whose bytes replace `path` only if the block ends without an exception.

    What was there is first copied beside it, unless it is our own unedited output; `keep` is False
    for records in the cache folder. A `private` file, and that copy, are for their owner alone.
    """
    check_output(path, inputs=inputs)
    target, kept = _target(path), None
    try:
        with _draft(target, _OWNER_ONLY if private else _mode_of(target)) as stream:
            yield stream
            if keep:
                digest = _digest(stream)
                kept = _keep_copy(target, digest, private=private)
    except OSError as error:
        if kept:  # the file itself is still there
            with suppress(OSError):
                kept.unlink()
        raise _write_error(path, error) from error
    if keep:
        own_files.remember(target, digest)
        _announce(Written(target, _notice(path, kept) if kept else None))


@contextmanager
def observing(observer: Callable[[Written], object]) -> Iterator[None]:
    """Tells `observer` of each output. With no observer, a kept copy is announced by a warning."""
    token = _OBSERVERS.set((*_OBSERVERS.get(), observer))
    try:
        yield
    finally:
        _OBSERVERS.reset(token)


def is_own_file(path: FilePath) -> bool:
    """Whether we wrote this file, and nobody has changed it since."""
    try:
        with Path(path).open("rb") as stream:
            return own_files.is_ours(Path(path), _digest(stream))
    except OSError:
        return False


def is_kept_copy(path: FilePath) -> bool:
    return bool(_KEPT.search(Path(path).stem))


def _notice(path: FilePath, kept: Path) -> str:
    beside = Path(path).with_name(kept.name)  # unless `path` is a link to another folder
    shown = beside if _target(beside) == kept else kept
    return f"Kept the earlier {path} as {shown}, since it may hold work of yours."


def _announce(written: Written) -> None:
    for observer in _OBSERVERS.get():
        observer(written)
    if written.notice and not _OBSERVERS.get():
        warnings.warn(written.notice, PlanWarning, stacklevel=2)


def _keep_copy(target: Path, new_digest: str, *, private: bool) -> Path | None:
    """Copies the file at `target`, unless nothing would be lost with it."""
    if not target.exists() or not (state := target.stat()).st_size:
        return None
    with target.open("rb") as old:
        digest = _digest(old)
        if digest == new_digest or own_files.is_ours(target, digest):
            return None
        stem = os.fsdecode(os.fsencode(target.stem)[:_LONGEST_STEM])
        names = (target.with_name(f"{stem}.kept-{n}{target.suffix}") for n in itertools.count(1))
        kept = next(name for name in names if not os.path.lexists(name))
        with _draft(kept, _OWNER_ONLY if private else _mode_of(target)) as copy:
            old.seek(0)
            shutil.copyfileobj(old, copy)
    with suppress(OSError):
        os.utime(kept, ns=(state.st_atime_ns, state.st_mtime_ns))
    return kept


def _digest(stream: BufferedRandom | BufferedReader) -> str:
    stream.seek(0)
    return hashlib.file_digest(stream, "sha256").hexdigest()


def _mode_of(path: Path) -> int | None:
    return stat.S_IMODE(path.stat().st_mode) if path.exists() else None


@contextmanager
def _draft(target: Path, mode: int | None) -> Iterator[BufferedRandom]:
    """A file that takes the name `target` once the block has ended well."""
    draft = target.with_name(f".tourwright-{os.urandom(8).hex()}.part")
    # Whoever opens a file while its mode allows that can go on reading it afterwards.
    at_first = 0o666 if mode is None else _OWNER_ONLY
    try:
        nameless = _nameless_file(target.parent, at_first)
        with nameless or _new_file(draft, at_first) as stream:
            if mode is not None:
                with suppress(OSError):  # a file system without modes
                    os.chmod(stream.fileno() if nameless else draft, mode)  # noqa: PTH101
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
            if nameless:
                _give_name(nameless, draft)
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _new_file(path: Path, mode: int) -> BufferedRandom:
    return open(path, "x+b", opener=lambda name, flags: os.open(name, flags, mode))


def _nameless_file(folder: Path, mode: int) -> BufferedRandom | None:
    """On Linux a file can be written before it has a name, so that even a kill leaves nothing."""
    if sys.platform == "linux":
        with suppress(OSError):  # not every file system can
            return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_RDWR, mode), "w+b")
    return None


def _give_name(nameless: BinaryIO, path: Path) -> None:
    descriptor = nameless.fileno()
    try:
        # Given a folder's descriptor, which an absolute path ignores, Python follows the link.
        os.link(f"/proc/self/fd/{descriptor}", path, src_dir_fd=descriptor)
    except OSError:
        nameless.seek(0)
        with _new_file(path, _OWNER_ONLY) as copy:
            path.chmod(stat.S_IMODE(os.fstat(descriptor).st_mode))
            shutil.copyfileobj(nameless, copy)
            copy.flush()
            os.fsync(copy.fileno())


def _target(path: FilePath) -> Path:
    """The file that `path` leads to, so that a link is written through and not replaced."""
    return Path(os.path.realpath(local_path(path)))


def _why_unwritable(target: Path, inputs: Iterable[FilePath]) -> str | None:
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


def _write_error(path: FilePath, error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or str(error)
    remedy = "Close it if another program has it open, or choose another name or folder."
    if getattr(error, "errno", None) in _NO_ROOM:
        remedy = "Free some space, or choose a folder on another disk."
    return InputError(f"cannot be written ({cause})", file=path, remedy=remedy)

"""Files that appear whole or not at all, and that are never lost once they are whole."""

import contextlib
import errno
import os
import secrets
import shutil
import stat
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from umic_miner._io.termination import tidy_termination

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

# 524 is Linux's internal ENOTSUPP, which some network file systems return.
_UNSUPPORTED = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, 524)
# On Windows, a virus scanner or the indexer holds a new file for a moment.
_RETRY_SECONDS = (0.05, 0.2, 0.75) if sys.platform == "win32" else ()


def real_path(path: str | os.PathLike[str]) -> Path:
    """The file that a path leads to, through `~` and any links."""
    return Path(os.path.realpath(os.path.expanduser(path)))


def check_writable(path: str | os.PathLike[str]) -> Path:
    """The file that `path` leads to, once it is known that we can put one there."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"The output must be a path; got {type(path).__name__}.")
    file = real_path(path)
    if file.is_dir():
        raise IsADirectoryError(f"The output {str(path)!r} is a folder; name a file in it.")
    if file.exists() and not (file.is_file() and os.access(file, os.W_OK)):
        raise PermissionError(f"The output {str(path)!r} cannot be replaced; choose another name.")
    if not file.parent.is_dir():
        raise FileNotFoundError(
            f"The output folder {str(file.parent)!r} does not exist; create it, or choose another."
        )
    try:
        trial = partial_of(file)
        trial.touch(exist_ok=False)
        trial.unlink()
    except OSError as error:
        raise type(error)(
            f"The output folder {str(file.parent)!r} cannot be written ({error.strerror}); "
            "choose another."
        ) from None
    return file


@contextlib.contextmanager
def replacing(file: Path) -> Iterator[BinaryIO]:
    """A stream whose content becomes the user's `file` only if the block ends well."""
    partial = partial_of(file)
    with tidy_termination():
        with filling(partial, file) as stream:
            yield stream
        publish(partial, file)


def partial_of(file: Path) -> Path:
    """A new hidden name, from which a rename can replace `file`."""
    return real_path(file).with_name(f".{file.name[:40]}.{secrets.token_hex(6)}.partial")


@contextlib.contextmanager
def filling(partial: Path, file: Path, *, durable: bool = True) -> Iterator[BinaryIO]:
    """A stream to a new file that is to become `file`. It is removed if the block fails."""
    try:
        with writing_to(file), open(partial, "xb") as stream:
            yield stream
            if durable:
                sync(stream)
    except BaseException:
        with contextlib.suppress(OSError):
            partial.unlink()
        raise


@contextlib.contextmanager
def writing_to(file: Path) -> Iterator[None]:
    """Reword an OSError of this block, to name the file that was being written and the remedy."""
    try:
        yield
    except OSError as error:
        remedy = "free some space" if error.errno in NO_ROOM else "see that its folder is writable"
        raise reworded(
            error,
            f"Could not write {str(file)!r}: {error.strerror or error}. Any earlier file there is "
            f"unchanged; {remedy}, or choose another folder.",
        ) from error


def reworded(error: OSError, message: str) -> OSError:
    """An error of the same type and number, with our own message."""
    failure = type(error)(message)
    failure.errno = error.errno
    return failure


def sync(stream: BinaryIO) -> None:
    """Make what was written survive a power cut, if the file system can."""
    stream.flush()
    try:
        os.fsync(stream.fileno())
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise


def publish(whole: Path, file: Path) -> None:
    """Make a finished file the user's `file`. If that is refused, the error says where it is."""
    target = real_path(file)
    _take_over_access(whole, target)
    try:
        put_in_place(whole, target)
    except OSError as error:
        kept = _keep_beside(whole, target.with_suffix(file.suffix))
        raise reworded(
            error,
            f"Could not replace {str(file)!r}: {error.strerror or error}. Nothing is lost: the new "
            f"file is whole, in {str(kept)!r}. Close any program that has the old one open, and "
            "rename the new one.",
        ) from error


def put_in_place(whole: Path, file: Path, *, durable: bool = True) -> None:
    """Rename a file over another, in one step."""
    for seconds in _RETRY_SECONDS:
        with contextlib.suppress(PermissionError):
            os.replace(whole, file)
            break
        time.sleep(seconds)
    else:
        os.replace(whole, file)
    if durable:
        _sync_folder(file.parent)


def _take_over_access(new: Path, old: Path) -> None:
    """Give a file the group and mode of the one it replaces, as far as the file system allows."""
    with contextlib.suppress(OSError):
        before = old.stat()
        mode = stat.S_IMODE(before.st_mode)
        if new.stat().st_gid != before.st_gid:
            try:
                shutil.chown(new, group=before.st_gid)
            except OSError:  # another group gets no more access than everyone has
                mode &= ~stat.S_IRWXG | mode << 3
        os.chmod(new, mode)


def _keep_beside(whole: Path, file: Path) -> Path:
    """Give a finished file a visible name like that of `file`, and return where it now is."""
    kept = file.with_name(f"{file.stem[:40]}.new-{secrets.token_hex(3)}{file.suffix}")
    try:
        os.rename(whole, kept)
    except OSError:  # object stores may have no renaming at all
        try:
            with open(whole, "rb") as source, filling(kept, file) as copy:
                _take_over_access(kept, whole)
                shutil.copyfileobj(source, copy)
        except OSError:
            return whole
        with contextlib.suppress(OSError):
            whole.unlink()
    return kept


def _sync_folder(folder: Path) -> None:
    with contextlib.suppress(OSError):  # Windows and some file systems cannot
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)

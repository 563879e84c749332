"""Files that appear whole or not at all."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO


def check_writable(path: str | os.PathLike[str]) -> Path:
    """The file that `path` leads to, once it is known that we can put one there."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"The output must be a path; got {type(path).__name__}.")
    file = Path(os.path.realpath(os.path.expanduser(path)))
    if file.is_dir():
        raise IsADirectoryError(f"The output {str(path)!r} is a folder; name a file in it.")
    if file.exists() and not (file.is_file() and os.access(file, os.W_OK)):
        raise PermissionError(f"The output {str(path)!r} cannot be replaced; choose another name.")
    if not file.parent.is_dir():
        raise FileNotFoundError(
            f"The output folder {str(file.parent)!r} does not exist; create it, or choose another."
        )
    try:
        trial = _beside(file)
        trial.touch(exist_ok=False)
        trial.unlink()
    except OSError as error:
        raise type(error)(
            f"The output folder {str(file.parent)!r} cannot be written ({error.strerror}); "
            "choose another."
        ) from None
    return file


@contextlib.contextmanager
def replacing(
    file: Path, partial: Path | None = None, *, durable: bool = True
) -> Iterator[BinaryIO]:
    """A stream whose content becomes `file` only if the block ends well.

    Until then it is in `partial`, on the same file system. If `durable`, it survives a power cut.
    """
    partial = partial or _beside(file)
    try:
        with writing_to(file):
            with open(partial, "xb") as stream:
                yield stream
                if durable:
                    sync(stream)
            put_in_place(partial, file, durable=durable)
    finally:
        partial.unlink(missing_ok=True)


@contextlib.contextmanager
def writing_to(file: Path) -> Iterator[None]:
    """Make an error of the system name the file that was on its way, and the remedy."""
    try:
        yield
    except OSError as error:
        failure = type(error)(
            f"Could not write {str(file)!r}: {error.strerror or error}. Any earlier file there is "
            "unchanged; free some space, or choose another folder."
        )
        failure.errno = error.errno
        raise failure from error


def sync(stream: BinaryIO) -> None:
    stream.flush()
    os.fsync(stream.fileno())


def put_in_place(whole: Path, file: Path, *, durable: bool = True) -> None:
    if file.exists():
        shutil.copymode(file, whole)
    os.replace(whole, file)
    if durable:
        _sync_folder(file.parent)


def _sync_folder(folder: Path) -> None:
    with contextlib.suppress(OSError):  # Windows and some file systems cannot
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _beside(file: Path) -> Path:
    return file.with_name(f".{file.name[:40]}.{secrets.token_hex(6)}.partial")

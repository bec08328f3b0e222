"""Checks on where output is to go, made before any work is spent on it."""

import hashlib
import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from voidwave.base.errors import InputError

PICTURE_ENDINGS = (".png", ".svg", ".pdf")


def is_picture(output: str | os.PathLike[str]) -> bool:
    """Say whether a name has the ending of a picture."""
    return Path(output).suffix.lower() in PICTURE_ENDINGS


def cannot_write(path: Path, error: Exception) -> InputError:
    """Return the error to raise when the system refuses to write a file."""
    number = getattr(error, "errno", None)
    return InputError(f"Cannot write {path}: {os.strerror(number) if number else error}.")


def writable_path(output: str | os.PathLike[str], *, overwrite: bool) -> Path:
    """Return `output` as a path, or raise InputError if a new file cannot go there."""
    path = Path(os.path.expanduser(output))
    try:
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder. Give the name of a file.")
        if path.exists():
            if not path.is_file():
                raise InputError(f"Cannot write {path}: it is not an ordinary file.")
            if not overwrite:
                raise InputError(
                    f"{path} already exists. Choose another name, or replace it with --force "
                    "(overwrite=True in Python)."
                )
            if not os.access(path, os.W_OK):
                raise InputError(f"Cannot write {path}: it is read-only.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except (OSError, RuntimeError) as error:  # pathlib reports a loop of links as RuntimeError
        raise cannot_write(path, error) from None
    return path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft, which takes the place of `path` once the block has written and closed it."""
    target = path.resolve()
    stem = f".voidwave-{hashlib.sha256(os.fsencode(target.name)).hexdigest()[:12]}"
    draft = target.with_name(f"{stem}-{secrets.token_hex(8)}.tmp")
    try:
        for stale in target.parent.glob(f"{stem}-*.tmp"):  # left by a writer that was killed
            with suppress(OSError):
                stale.unlink()
        yield draft
        with draft.open("r+b") as written:
            os.fsync(written.fileno())  # or a power cut could leave an empty file under the name
        os.replace(draft, target)  # while closed, as Windows requires
    except (OSError, RuntimeError) as error:
        raise cannot_write(path, error) from None
    finally:
        draft.unlink(missing_ok=True)

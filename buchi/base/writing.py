"""Write a file so that it appears complete or stays as it was."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from buchi.base.errors import UsageError


@contextmanager
def replacing(path: str) -> Iterator[str]:
    """Yield the path of a draft to write, which then takes the place of the file. A device is written directly."""
    target = os.path.realpath(path)
    is_device = os.path.exists(path) and not os.path.isfile(path)
    draft = path if is_device else f"{target[: len(os.path.dirname(target)) + 200]}.{os.getpid()}.part"
    try:
        yield draft
        if not is_device:
            _replace(draft, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise UsageError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        if not is_device:
            with suppress(OSError):
                os.unlink(draft)


def _replace(draft: str, target: str) -> None:
    with open(draft, "rb") as written:
        os.fsync(written.fileno())
    with suppress(FileNotFoundError):
        os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
    os.replace(draft, target)

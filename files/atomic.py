"""Writing a file so that a reader, or a crash, finds the old content or the new but never a part."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..model.errors import InputError


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    draft = path.parent / f".{path.name[:100]}.{uuid.uuid4().hex[:8]}.tmp"
    try:
        if path.exists() and not path.is_file():
            raise InputError("this is not an ordinary file. Choose another name.", source=str(path))
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot be written ({error.strerror}). Choose a place where you may write.", source=str(path)
        ) from None


def write_atomically(path: Path, content: bytes) -> None:
    with atomic_file(path) as file:
        file.write(content)

"""Text from a file."""

from pathlib import Path

from wearline.model.errors import InputError


def read_text(path: Path, *, max_bytes: int, encoding: str | None = None) -> str:
    try:
        if path.stat().st_size > max_bytes:
            raise InputError(f"the file is over the limit of {max_bytes:,} bytes.", source=str(path))
        return path.read_text(encoding=encoding or "utf-8-sig")
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.", source=str(path)) from None

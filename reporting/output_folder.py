"""A folder of results that is replaced on each run, without touching any file that someone else put there."""

import hashlib
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ..files.atomic import write_atomically
from ..model.errors import InputError, warn

FOR_PRINT = "publish"  # the one folder within
_MANIFEST = ".wearline-files.json"


def refuse_unwritable(folder: Path) -> None:
    """Found out before a long run, not after it."""
    if folder.suffix == ".html" and not folder.is_dir():
        raise InputError("this names a page. Give a folder; the page in it is report.html.", "--out")
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"'{nearest}' is not a folder that can be written to. Choose another.", "--out")


def replace_contents(folder: Path, files: Mapping[str, bytes]) -> dict[str, Path]:
    """Remove what an earlier run wrote, then write `files` in order. Gives the path that each name got."""
    ours = _written_earlier(folder)
    paths = {name: _free_path(folder, name, ours) for name in files}
    new = [[paths[name].relative_to(folder).as_posix(), _digest(content)] for name, content in files.items()]
    # Until the end both sets are listed, so that a crash leaves no file without an owner.
    write_atomically(folder / _MANIFEST, json.dumps([*ours.items(), *new]).encode())
    for name in reversed(ours):
        (folder / name).unlink(missing_ok=True)
    with suppress(OSError):  # It goes only if it is empty.
        (folder / FOR_PRINT).rmdir()
    for name, content in files.items():
        write_atomically(paths[name], content)
    write_atomically(folder / _MANIFEST, json.dumps(new).encode())
    return paths


def _written_earlier(folder: Path) -> dict[str, str]:
    """Listed files that are still as they were written. One that was edited since is its editor's."""
    try:
        listed = json.loads((folder / _MANIFEST).read_bytes())
        paths = [*folder.iterdir(), *folder.glob(f"{FOR_PRINT}/*")]
        present = {
            path.relative_to(folder).as_posix() for path in paths if path.is_file() and not path.is_symlink()
        }
        return {
            name: digest
            for name, digest in listed
            if name in present and _digest((folder / name).read_bytes()) == digest
        }
    except (OSError, ValueError, TypeError):
        return {}


def _free_path(folder: Path, name: str, ours: Mapping[str, str]) -> Path:
    """The file's own name or, if someone else's file has that, the first free one with a number."""
    wanted = folder / name
    path = wanted
    number = 1
    while path.relative_to(folder).as_posix() not in ours and os.path.lexists(path):
        number += 1
        path = wanted.with_stem(f"{wanted.stem}-{number}")
    if path != wanted:
        warn(f"{wanted} is not as wearline wrote it, so it is kept. The new one is {path.name}.")
    return path


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()

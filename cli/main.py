"""The `wearline` program: what becomes of errors and warnings.

Exit 1 means a mismatch, and nothing else. Python exits with 1 on any error that is not caught, even one from
a broken installation, so this file imports the rest only where it can catch that.
"""

import os
import sys
import traceback
import warnings
from contextlib import redirect_stderr, redirect_stdout
from typing import Any, TextIO

BAD_INPUT = 2
INTERNAL_ERROR = 4
CLUSTER_LOST = 5
INTERRUPTED = 130


def main() -> None:
    errors = _Stream(sys.stderr)
    output = _Stream(sys.stdout)
    with redirect_stderr(errors), redirect_stdout(output):
        code = _exit_code()
        output.flush()
        if output.failure:
            print(f"Error: the output cannot be written ({output.failure}).", file=sys.stderr)
            code = BAD_INPUT
    sys.exit(code)


def _exit_code() -> int | str | None:
    try:
        return _run_command()
    except SystemExit as ending:
        return ending.code
    except KeyboardInterrupt:
        return INTERRUPTED
    except BaseException:
        traceback.print_exc()
        print(
            "Internal error: this is a fault in wearline or in code that it ran, not a verdict.",
            file=sys.stderr,
        )
        return INTERNAL_ERROR


def _run_command() -> int:
    from ..model.errors import ClusterLost, InputError, speaking_to
    from ..reporting.terminal import complain
    from .app import app

    try:
        with warnings.catch_warnings(), speaking_to("command line"):
            warnings.showwarning = lambda message, *_, **__: complain("Warning", message)
            app(prog_name="wearline")
    except InputError as error:
        complain("Error", error)
        return BAD_INPUT
    except ClusterLost as error:
        complain("Error", " ".join([str(error), *getattr(error, "__notes__", [])]))
        return CLUSTER_LOST
    return 0


class _Stream:
    """Standard output or error, on which no write raises. A command goes on to its files and its verdict."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream or open(os.devnull, "w")  # noqa: PTH123, SIM115
        self.failure: str | None = None
        if hasattr(self._stream, "reconfigure"):
            self._stream.reconfigure(errors="backslashreplace")  # A label may be in any script.

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            return self._stream.write(text)
        except OSError as error:
            self._give_up(error)
            return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._give_up(error)

    def _give_up(self, error: OSError) -> None:
        # A reader that has seen enough, as `head` does, is no failure. A full disk is.
        if not isinstance(error, BrokenPipeError):
            self.failure = error.strerror
        os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())

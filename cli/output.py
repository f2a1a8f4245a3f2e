"""Runs a command's one call, shows its result, and exits with its verdict."""

import gc
import os
import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from typer import Exit

from ..model.errors import ClusterLost
from ..model.result import Interrupted, Progress, Result, as_json
from ..reporting.progress import showing_progress
from ..reporting.terminal import as_text, terminal_width
from .main import INTERRUPTED

if TYPE_CHECKING:
    from ..model.scenario import Scenario

VERDICT_EXITS = {"confirmed": 0, "mismatch": 1, "inconclusive": 3}


def present(
    compute: Callable[[Progress | None], Result],
    json: bool,
    out: Path | None,
    *,
    scenario: "Scenario | None" = None,
    default_folder: str | None = None,
) -> None:
    """Files go to `out`; without it and without `json`, to wearline-out/`default_folder` if one is given."""
    # A command draws only into files. A notebook that starts it hands down a backend that may not be here.
    os.environ["MPLBACKEND"] = "agg"
    if out is None and default_folder and not json:
        out = Path("wearline-out", default_folder)
    if out is not None:
        from ..reporting.output_folder import refuse_unwritable

        refuse_unwritable(out)
    try:
        with showing_progress() as progress:
            result = compute(progress)
    except Interrupted as interruption:
        _show(interruption.partial, json, scenario)
        raise Exit(INTERRUPTED) from None
    except ClusterLost as loss:
        if loss.partial is not None:
            _show(loss.partial, json, scenario)
        raise

    _show(result, json, scenario)
    if out is not None:
        page = _write_report(result, out, scenario)
        if not json:
            say(f"\nReport, plots and tables: {page}")
    raise Exit(VERDICT_EXITS[getattr(result, "verdict", None) or "confirmed"])


def _write_report(result: Result, folder: Path, scenario: "Scenario | None") -> Path:
    # Drawing makes many objects and little garbage, and each collection would walk all of numba's too.
    gc.disable()
    try:
        from ..reporting.report import write_report

        return write_report(result, folder, scenario=scenario, command=_command(result))
    finally:
        gc.enable()


def _show(result: Result, json: bool, scenario: "Scenario | None") -> None:
    note = scenario.note if scenario else None
    say(as_json(result) if json else as_text(result.summary(), note, terminal_width()))


def say(text: str) -> None:
    print(text, flush=True)


def _command(result: Result) -> str:
    """The command as it was typed, with the seed that makes the result again."""
    words = ["wearline", *sys.argv[1:]]
    seed = result.to_dict().get("seed")
    if seed is not None and not any(word.partition("=")[0] == "--seed" for word in words):
        words += ["--seed", str(seed)]
    return shlex.join(words)

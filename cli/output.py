"""Runs a command's one call, shows its result, and exits with its verdict."""

import gc
import inspect
import os
import shlex
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from typer import Exit, Option

from ..model.errors import ClusterLost, InputError
from ..model.result import Interrupted, Result, as_json
from ..reporting.output_folder import FOR_PRINT, refuse_unwritable
from ..reporting.progress import showing_progress
from ..reporting.summary import inches
from ..reporting.terminal import as_text, terminal_width
from .options import Json

if TYPE_CHECKING:
    from ..model.scenario import Scenario

VERDICT_EXITS = {"confirmed": 0, "mismatch": 1, "inconclusive": 3}


@dataclass(frozen=True)
class Output:
    """Where a result goes: to the terminal, and into files if they are asked for."""

    writes_unasked: ClassVar[bool] = False

    json: Json = False
    out: Annotated[Path | None, Option(metavar="DIR", help="Also write a report, plots and tables here.")] = (
        None
    )
    publish: Annotated[
        str | None,
        Option(
            metavar="WIDTH",
            help="Also write each plot as PDF and SVG, and each table as LaTeX, laid out for a paper at this "
            "width: 3in to 7.5in, such as 3.4in or 85mm.",
        ),
    ] = None

    def present(self, function: Callable[..., Result], /, *arguments: Any, **keywords: Any) -> None:
        """Calls a function of the library. A scenario among its `arguments` is shown with the result."""
        from ..model.scenario import Scenario

        scenario = next((each for each in arguments if isinstance(each, Scenario)), None)
        # A command draws only into files. A notebook that starts it hands down a backend that may be missing.
        os.environ["MPLBACKEND"] = "agg"
        out = self._checked_folder(function.__name__.replace("_", "-"))
        try:
            with showing_progress("computing") as progress:
                if "progress" in inspect.signature(function).parameters:
                    keywords["progress"] = progress
                result = function(*arguments, **keywords)
        except (Interrupted, ClusterLost) as stop:
            if stop.partial is not None:
                self._show(stop.partial, scenario)
            raise

        self._show(result, scenario)
        if out is not None:
            page = _write_report(result, out, scenario, self.publish)
            if not self.json:
                say(f"\nReport, plots and tables: {page}")
                if self.publish:
                    say(f"Figures, tables and captions for a paper: {out / FOR_PRINT}")
        if errors := getattr(result, "errors", None):  # Some rows of a table were bad.
            more = f" {len(errors) - 1:,} more could not be answered." * (len(errors) > 1)
            raise InputError(errors[0] + more)
        raise Exit(VERDICT_EXITS[getattr(result, "verdict", None) or "confirmed"])

    def _checked_folder(self, command: str) -> Path | None:
        """A bad width or folder is found out before a long run."""
        if self.publish is not None:
            inches(self.publish, "publish")
        out = self.out
        if out is None and (self.publish is not None or (self.writes_unasked and not self.json)):
            out = Path("wearline-out", command)
        if out is not None:
            refuse_unwritable(out)
        return out

    def _show(self, result: Result, scenario: "Scenario | None") -> None:
        note = scenario.note if scenario else None
        say(as_json(result) if self.json else as_text(result.summary(), note, terminal_width()))


@dataclass(frozen=True)
class Report(Output):
    """For a command that writes its files unasked."""

    writes_unasked: ClassVar[bool] = True

    out: Annotated[
        Path | None,
        Option(
            metavar="DIR",
            help="Where the report, plots and tables go. Default: wearline-out/COMMAND, unless --json.",
        ),
    ] = None


def _write_report(result: Result, folder: Path, scenario: "Scenario | None", publish: str | None) -> Path:
    # Drawing makes many objects and little garbage, and each collection would walk all of numba's too.
    gc.disable()
    try:
        with showing_progress("writing the report"):
            from ..reporting.report import write_report

            command = _command(result)
            return write_report(result, folder, scenario=scenario, command=command, publish=publish)
    finally:
        gc.enable()


def say(text: str) -> None:
    print(text, flush=True)


def _command(result: Result) -> str:
    """The command as it was typed, with the seed that makes the result again."""
    words = ["wearline", *sys.argv[1:]]
    seed = result.to_dict().get("seed")
    if seed is not None and not any(word.partition("=")[0] == "--seed" for word in words):
        words += ["--seed", str(seed)]
    return shlex.join(words)

"""A result as files: one self-contained page, and its plots, tables and JSON on their own."""

import base64
import os
import platform
from importlib import metadata
from pathlib import Path

import jinja2

from ..files.scenario_file import as_toml
from ..files.tables.delimited import csv_bytes
from ..model.result import Result, as_json
from ..model.scenario import Scenario
from .latex import as_latex, escaped
from .method import confidence_of, method_of
from .output_folder import FOR_PRINT, replace_contents
from .plots.pictures import pictures
from .summary import Summary, inches

_MOST_ROWS = 300
_LONGEST_SCENARIO = 200_000  # characters
_PACKAGES = ("wearline", "numpy", "scipy", "numba", "simpy")


def write_report(
    result: Result,
    folder: str | os.PathLike[str],
    *,
    scenario: Scenario | None = None,
    command: str | None = None,
    publish: str | None = None,
) -> Path:
    """Write a result's page, plots, tables and JSON into a folder, in place of an earlier run's.

    Args:
        result: What any of wearline's functions gave back.
        folder: It is made if need be. Files that wearline did not write, or that were edited since, are kept.
        scenario: The line, to be shown on the page and saved beside it as `scenario-used.toml`.
        command: How the result was made, to be shown on the page.
        publish: A width, such as "3.4in" or "85mm". Each plot and table is then also laid out for print at
            that width, in the folder `publish`.

    Returns:
        The path of `report.html`, which holds its own pictures and works offline.

    >>> import wearline
    >>> line = wearline.load("paper")
    >>> wearline.write_report(wearline.solve(line), "best", scenario=line).name
    'report.html'
    """
    width = None if publish is None else inches(publish, "publish")
    summary = result.summary()
    files = {"result.json": as_json(result).encode()}
    scenario_text = scenario and as_toml(scenario)
    if scenario_text:
        files["scenario-used.toml"] = scenario_text.encode(errors="replace")
    files |= {f"{table.name}.csv": csv_bytes(table.rows) for table in summary.tables}
    for plot in summary.plots:
        files |= pictures(plot)[0]
    if width:
        for name, file in files_for_print(result, summary, width).items():
            files[f"{FOR_PRINT}/{name}"] = file

    templates = jinja2.FileSystemLoader(Path(__file__).parent)
    pages = jinja2.Environment(
        loader=templates, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    page = pages.get_template(summary.template).render(
        summary=summary,
        pictures={plot.name: base64.b64encode(files[f"{plot.name}.png"]).decode() for plot in summary.plots},
        most_rows=_MOST_ROWS,
        note=scenario and scenario.note,
        scenario=scenario_text,
        longest_scenario=_LONGEST_SCENARIO,
        command=command,
        method=method_of(result, summary.method),
        seed=result.to_dict().get("seed"),
        versions={"Python": platform.python_version()} | {name: metadata.version(name) for name in _PACKAGES},
    )
    files["report.html"] = page.encode(errors="replace")
    return replace_contents(Path(folder), files)["report.html"]


def files_for_print(result: Result, summary: Summary, width: float) -> dict[str, bytes]:
    """The plots and tables, and their captions and the method both as plain text and as LaTeX."""
    files: dict[str, bytes] = {}
    captions = {}
    for plot in summary.plots:
        drawn, captions[f"{plot.name}.pdf"] = pictures(plot, width)
        files |= drawn
    method = method_of(result, summary.method)
    texts = {"method.txt": f"{method}\n\nFor LaTeX:\n\n{escaped(method)}\n"}
    for table in summary.tables:
        if table.rows:
            texts[f"{table.name}.tex"] = as_latex(table, width, confidence_of(result))
            captions[f"{table.name}.tex"] = table.title
    texts["captions.txt"] = "\n".join(
        f"{name}\n{caption}\n\\caption{{{escaped(caption)}}}\n" for name, caption in captions.items()
    )
    return files | {name: text.encode(errors="replace") for name, text in texts.items()}

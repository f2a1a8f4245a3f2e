"""The view of the benchmark."""

import os
import platform

from ...experiments.benchmark.benchmark import Benchmark
from ..summary import Summary, Table

_AGREEMENT = {"confirmed": "the solvers agree on g", "mismatch": "the solvers disagree on g"}


def summarise(benchmark: Benchmark) -> Summary:
    met = [row["met"] for row in benchmark.figures if row["target"]]
    agreement = _AGREEMENT[benchmark.verdict] if benchmark.verdict else "no other solver was run"
    notes = {"machine": f"{os.cpu_count()} cores, {platform.platform()}. Y is bare SimPy time-outs a second."}
    if benchmark.missing_peers:
        notes["missing"] = (
            f"Not installed, and so left out: {', '.join(benchmark.missing_peers)}. "
            "To get them, run in a clone: pip install --group benchmark"
        )
    tables = [Table("figures", "Speed", benchmark.figures)]
    if benchmark.solvers:
        tables.append(Table("solvers", "Solvers", benchmark.solvers))
    return Summary(
        "Benchmark", f"{sum(met)} of {len(met)} targets are met, and {agreement}.", notes, tables, method=""
    )

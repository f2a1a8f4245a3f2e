"""The view of the benchmark."""

import os
import platform

from ...experiments.benchmark.targets import Benchmark
from ..summary import Summary, Table


def summarise(benchmark: Benchmark) -> Summary:
    met = [row["met"] for row in benchmark.figures if row["target"]]
    agree = "agree" if benchmark.verdict == "confirmed" else "disagree"
    return Summary(
        "Benchmark",
        f"{sum(met)} of {len(met)} targets are met, and the solvers {agree} on g.",
        {"machine": f"{os.cpu_count()} cores, {platform.platform()}. Y is bare SimPy time-outs a second."},
        [Table("figures", "Speed", benchmark.figures), Table("solvers", "Solvers", benchmark.solvers)],
    )

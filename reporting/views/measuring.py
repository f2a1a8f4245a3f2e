"""The views of the trust experiment and of the benchmark."""

import os
import platform
from dataclasses import asdict

from ...experiments.benchmark.benchmark import Benchmark
from ...experiments.trust.findings import Findings
from ..summary import Summary, Table
from . import summarise

_AGREEMENT = {"confirmed": "the solvers agree on g", "mismatch": "the solvers disagree on g"}


@summarise.register
def _trust_summary(findings: Findings) -> Summary:
    coverage = findings.coverage
    on_target = sum(row["on_target"] for row in coverage)
    verdicts = [each.verdict for outcomes in findings.outcomes.values() for each in outcomes if each.verdict]
    faulty = [trial for trial in findings.trials if trial.changes_anything]
    caught = sum(trial.caught for trial in faulty)
    trials = [asdict(trial) for trial in findings.trials]
    return Summary(
        "How far a verdict can be trusted",
        f"{on_target} of {len(coverage)} cases are on target. "
        f"A right model got {verdicts.count('mismatch')} mismatches in {len(verdicts):,} verdicts. "
        f"Faults were caught in {caught} of the {len(faulty)} trials where they change anything.",
        tables=[
            Table(
                "coverage", "95% intervals, and verdicts at 99.9%", coverage, too_wide=["covered", "seeds"]
            ),
            Table("power", "Faults", trials, shown=("fault", "scenario", "error_in_g", "verdict", "named")),
        ],
        method="",
    )


@summarise.register
def _benchmark_summary(benchmark: Benchmark) -> Summary:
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

"""The view of the trust experiment."""

from dataclasses import asdict

from ...experiments.trust.findings import Findings
from ..summary import Summary, Table


def summarise(findings: Findings) -> Summary:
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

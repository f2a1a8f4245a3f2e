"""The view of `fit durations`."""

from ...calibration.durations.fit import DurationFit
from ..summary import Summary
from .fits import best_law, lasting, law_method, law_tables, notes_of, shortened, units_lines, with_caution

_LONGEST_SHOWN_TABLE = 12


def summarise(fit: DurationFit) -> Summary:
    jobs = f"{fit.n:,} durations" + (f" ({fit.censored:,} still open)" if fit.censored else "")
    if fit.conclusive:
        finding = f"The {jobs} are best described by {best_law(fit)}."
    else:
        finding = f"The {jobs} do not show how long a job takes on average."
    own_figures = (
        f"The {fit.seen.count:,} finished jobs themselves average {lasting(fit, fit.seen.mean_periods)} "
        f"after rounding up ({lasting(fit, fit.seen.mean)} before), and the longest took "
        f"{lasting(fit, fit.seen.longest)}."
    )
    return Summary(
        "Durations fitted to records",
        with_caution(f"{finding} {own_figures} {_geometric_verdict(fit)}", fit.warnings),
        notes_of(fit, {}),
        law_tables(fit),
        _scenario_lines(fit) | units_lines(fit) if fit.conclusive else {},
        law_method(fit, "durations"),
    )


def _geometric_verdict(fit: DurationFit) -> str:
    if fit.fits[0].family == "geometric":
        return "The geometric assumption is tenable."
    verdict = "tenable: its AIC is only" if fit.geometric_tenable else "not tenable: its AIC is"
    return f"The geometric assumption is {verdict} {fit.lag('geometric'):,.1f} above the least."


def _scenario_lines(fit: DurationFit) -> dict[str, str]:
    lines = {
        "for a scenario": "For a scenario (write lead_time in place of duration for an order):",
        "best": f"  duration = {shortened(fit.best)}",
    }
    lengths = len(fit.empirical.periods)
    if fit.best is fit.empirical or lengths == 1:
        return lines
    if lengths > _LONGEST_SHOWN_TABLE:
        return {"own table": f"The records' own table has {lengths:,} lengths: see empirical.csv."} | lines
    return lines | {
        "own table": "Or the records' own table:",
        "empirical": f"  duration = {shortened(fit.empirical)}",
    }

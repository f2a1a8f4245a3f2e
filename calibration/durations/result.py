"""Laws fitted to lengths of time, some of which had not ended."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from ...model.laws import Discrete, Law
from ..result import RecordsFit
from .families import FAMILIES, FittedLaw, fit_family, largest_gap
from .spans import Spans

# A law whose AIC is this far above the least has "considerably less support"
# (Burnham and Anderson, Model Selection and Multimodel Inference, 2002).
CLEAR_LEAD = 4.0


@dataclass(frozen=True, eq=False, repr=False)
class LawFit(RecordsFit):
    """What `DurationFit` and `LifeFit` share."""

    # Whether it is no surprise that most have not ended, and that the mean is then above that of the rest.
    often_unended: ClassVar[bool] = False

    best: Law
    empirical: Discrete
    fits: tuple[FittedLaw, ...]
    spans: Spans = field(repr=False)

    @property
    def n(self) -> int:
        """The number of jobs or lives, censored ones included."""
        return int(self.spans.count.sum())

    @property
    def censored(self) -> int:
        """How many of them are known only to last longer than they were seen."""
        return int(self.spans.count[~self.spans.finished].sum())

    @property
    def geometric_tenable(self) -> bool:
        """Whether no other kind of law fits clearly better than the geometric one."""
        return not self.rules_out("geometric")

    @property
    def conclusive(self) -> bool:
        """False if every law that the records support is too long for a scenario. `best` then falls short."""
        one_length = self.spans.step_times.size == 1
        return bool(one_length) or any(fit.usable and not self.rules_out(fit.family) for fit in self.fits)

    def largest_gap(self, fit: FittedLaw) -> float:
        """Between this law's survival curve and the records'."""
        return largest_gap(fit, self.spans)

    def rules_out(self, family: str) -> bool:
        """Whether another kind of law fits clearly better."""
        return self.lag(family) > CLEAR_LEAD

    def lag(self, family: str) -> float:
        """How far this family's AIC is above the least."""
        return next((fit.aic - self.fits[0].aic for fit in self.fits if fit.family == family), 0.0)

    def refit(self, family: str, rng: np.random.Generator | None = None) -> Law:
        """The fit of one kind, or else the best one; with `rng`, to records weighted at random."""
        spans = self.spans if rng is None else self.spans.reweighted(rng)
        if family != "discrete" and family not in FAMILIES:
            family = self.best.law
        if family in FAMILIES:
            return fit_family(family, spans).law
        return spans.own_table() if family == "discrete" else self.best

    def to_dict(self) -> dict[str, Any]:
        fits = [
            {
                "law": fit.keys,
                "log_likelihood": fit.log_likelihood,
                "aic": fit.aic,
                "largest_gap": self.largest_gap(fit),
                "mean_periods": fit.mean_periods,
                "usable": fit.usable,
            }
            for fit in self.fits
        ]
        return {
            "n": self.n,
            "censored": self.censored,
            "fits": fits,
            "best": self.best.to_dict(),
            "empirical": self.empirical.to_dict(),
            "geometric_tenable": self.geometric_tenable,
            "conclusive": self.conclusive,
            **super().to_dict(),
        }

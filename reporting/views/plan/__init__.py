"""The view of `plan`: its answers on the first screen and the first page, and then the evidence."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from ....experiments.plan.plan import Plan
from ....model.errors import option
from ....model.scenario import name_of
from ...summary import SOLVED, Summary, numbered
from .. import summarise
from ..stress import HISTORIES
from . import answers, evidence, sureness
from .answers import Answer
from .card import Card, card_of
from .evidence import Section
from .figures import Figures

_USUAL_POINTS, _FEWEST_POINTS = 10, 7
_LETTERS_ON_A_SHEET = 1_500  # of US Letter, in the usual size of a wide font
_LETTERS_FOR_A_STRIP = 60
_PROVISO = (
    "All this is for one machine with its own spare. It assumes that {}, "
    "and that the rule is followed at once."
)


@dataclass(frozen=True, kw_only=True)
class PlanSummary(Summary):
    """The finding is the `headline` and then `further`. The notes say what the `answers` do."""

    template: ClassVar[str] = "plan.html"

    headline: str
    further: str
    warnings: Sequence[str]
    currency: str | None
    verdict: str
    card: Card
    answers: dict[str, Answer]
    sections: Sequence[Section]

    @property
    def print_points(self) -> float:
        """The size of type at which the answers fit on one sheet. Large type counts twice."""
        texts = [self.finding, self.headline, self.card.rule, self.closing["line"], *self.notes.values()]
        length = sum(map(len, texts)) + _LETTERS_FOR_A_STRIP * len(self.card.strips)
        fitting = _USUAL_POINTS * math.sqrt(_LETTERS_ON_A_SHEET / length)
        return round(min(_USUAL_POINTS, max(_FEWEST_POINTS, fitting)), 1)


@summarise.register
def _plan_summary(plan: Plan) -> PlanSummary:
    figures = Figures(plan)
    card = card_of(plan, figures)
    found = {
        "rule": Answer("What should we do?", card.rule, card.remarks),
        "saving": answers.saving(plan, figures),
        "shelf": answers.spare(plan, figures),
        "buffer": answers.buffer(plan, figures),
        **({"inspection": answers.inspections(plan, plan.inspection, figures)} if plan.inspection else {}),
        "sureness": sureness.how_sure(plan, figures),
        "measure": sureness.what_to_measure(plan, figures),
    }
    known = f"the machine's {'age' if figures.words.by_age else 'condition'} is always known"
    proviso = _PROVISO.format("inspections make no mistake" if plan.inspection else known)
    closing = {"line": evidence.main_figures(plan.scenario, figures), "proviso": proviso}
    if not plan.today_was_given:
        closing["today"] = f"To set the plan against what you really do today, give {option('policy')}."
    name = name_of(plan.scenario)
    sections = evidence.sections(plan, figures)
    headline = answers.headline(plan, figures)
    further = answers.further_savings(plan, figures)
    warnings = sureness.first_warnings(plan)
    paragraphs = {name: _paragraph(count, each) for count, (name, each) in enumerate(found.items(), 1)}
    return PlanSummary(
        title=f"Maintenance plan: {name}" if name else "Maintenance plan",
        finding=f"{headline} {further}".rstrip(),
        notes=numbered("warning", warnings) | paragraphs,
        tables=[evidence.comparison(plan, figures), *(each.table for each in sections if each.table)],
        closing=closing,
        method=f"{SOLVED} {HISTORIES}",
        headline=headline,
        further=further,
        warnings=warnings,
        currency=plan.scenario.units.currency,
        verdict=plan.verdict,
        card=card,
        answers=found,
        sections=sections,
    )


def _paragraph(count: int, answer: Answer) -> str:
    return " ".join([f"{count}. {answer.question}", answer.short, *answer.details])

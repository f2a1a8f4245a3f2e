"""The sentences of a verdict. The first says whose figures were checked, by what, and how closely."""

import math
from dataclasses import dataclass

from ..model.errors import option
from ..model.formats import capitalised, in_full, listed, rough
from ..model.quantities import label
from ..simulation.advice import advice, faulty_draws, too_few_cycles, too_few_events, too_wide
from ..simulation.engine import Engine
from ..simulation.estimation.appraisal import Appraisal, horizon_to_reach
from ..simulation.estimation.intervals import Estimate
from .claim import Claim
from .verdict import Check, Judgement, Verdict

# A slip in a derivation often moves g by a few percent. An interval wider than this share of g lets it pass.
WIDE = 0.02

STOPPED_EARLY = "The run was stopped early, though all agreed so far. Run it again to its end."
PROVES_LITTLE = "The figures agree, but that proves little."


@dataclass(frozen=True)
class Reasons:
    judgement: Judgement
    appraisal: Appraisal
    claim: Claim
    engine: Engine
    width: float | None  # that was asked for

    def in_full(self, verdict: Verdict, doubt: str | None) -> str:
        """A `doubt` has overruled the judgement."""
        if doubt:
            rest = [doubt]
        elif verdict == "mismatch":
            rest = self._mismatch()
        elif verdict == "inconclusive":
            rest = [self.obstacle()]
        else:
            rest = [*self._agreement(), self.too_wide() or ""]
        return " ".join([self._opening(verdict), *rest]).strip()

    def obstacle(self) -> str:
        first = self.judgement.obstacles[0]
        check = first.check
        match first.cause:
            case "too few cycles":
                cause = too_few_cycles(self.appraisal)
            case "rare events":
                cause = too_few_events(self.appraisal)
            case "too skewed":
                cause = f"The run is too short or too skewed to check {self._label(check)}."
            case "just outside":
                cause = (
                    f"{self._subject(check)} lies outside {_span(check.estimate)}, "
                    "but a few rare lives that the run did not meet could explain that."
                )
            case "too wide":
                cause = too_wide(check.estimate.half_width, self.width or 0.0)
                cause += f" ({option('precision')} sets that.)"
        return f"{cause} {advice(self.judgement.needed)}"

    def too_wide(self) -> str | None:
        share = self.judgement.share_of_g
        if not WIDE < share < 1:  # Near a g of 0, a share of it says nothing.
            return None
        passes = share * self.judgement.detectable_error / self.judgement.g.tolerance
        enough = advice(horizon_to_reach(WIDE / 2, share, self.appraisal.periods))
        return (
            f"The interval is wide: an error of up to {_percent(passes)} of g could have passed. "
            f"To check g to {_percent(WIDE / 2)}: {enough[0].lower()}{enough[1:]}"
        )

    def _opening(self, verdict: Verdict) -> str:
        judgement = self.judgement
        one = len(self.claim.expected) == 1
        yours = "your figure" if one else "your figures"
        whose = "the solver's figures"
        if self.claim.expected:
            whose = f"{yours} and the solver's" if self.claim.figures else yours
        checker = "the fast engine" if self.engine.name == "fast" else "the SimPy model"
        if self.engine.model:
            checker = f"your model {self.engine.model.__name__}"

        closely = f"to within {_percent(judgement.share_of_g)} of g"
        if judgement.g.tolerance == 0:
            closely = "with nothing left to chance"
        elif math.isinf(judgement.g.tolerance):
            closely = "in a run too short for an interval"
        elif judgement.share_of_g >= 1:
            closely = f"to within {rough(judgement.g.tolerance)} in g"

        if verdict == "confirmed":
            return f"{capitalised(checker)} bears out {whose}, {closely}."
        if verdict == "inconclusive":
            return f"{capitalised(checker)} checked {whose}, {closely}, and cannot tell."
        if judgement.contradicted:
            refuted = len(judgement.contradicted)
            some = "" if refuted == len(self.claim.expected) else f"{refuted} of "
            return f"The exact values refute {some}{yours}, which {checker} checked {closely}."
        if self.claim.expected and all(check.whose == "user" for check in judgement.differing):
            whose = yours if judgement.differing else whose
        return f"{capitalised(checker)} checked {whose}, {closely}, and does not agree."

    def _mismatch(self) -> list[str]:
        judgement = self.judgement
        refuted = [judgement.own(name) for name in judgement.contradicted]
        off = refuted + [check for check in judgement.differing if check not in refuted]
        # A cost tells more than g does of where the slip is, and a class's own charge most of all.
        own_charges = self.appraisal.tally.own_costs
        off.sort(key=lambda check: (check.quantity not in own_charges, not self._is_users_cost(check)))
        sentences = []
        if off:
            sentences += self._difference(off[0], off[0] in refuted)
            sentences += self._also_off(off[1:])
            sentences += self._where_to_look(off)
        if judgement.biased_controls:
            sentences.append(faulty_draws(judgement.biased_controls[0]))
        return sentences

    def _difference(self, check: Check, is_refuted: bool) -> list[str]:
        shown = check.contradicted_by or check.estimate
        span = _span(shown, "simulated" if shown is check.estimate else "plain simulated")
        if check.whose == "solver" and check.quantity in self.appraisal.tally.own_costs:
            return [
                f"The model pays {in_full(check.estimate.mean)} a period for {self._label(check)}, of which "
                f"the solver knows nothing. To check figures of your own for it, give {option('expect')}."
            ]
        if not is_refuted:
            return [f"{self._subject(check)} lies outside {span}."]
        exact = f"{self._subject(check)} contradicts the exact {in_full(self.claim.figures[check.quantity])}."
        if check.status == "differs":
            return [exact, f"Simulation alone refutes it too: it lies outside {span}."]
        return [exact, "Simulation alone did not refute it in this run."]

    def _also_off(self, checks: list[Check]) -> list[str]:
        named = [self._label(check, says_whose=True) for check in checks if self._is_figure(check)]
        if shares := len(checks) - len(named):
            named.append(f"{shares} of the shares by buffer level or wear state")
        return [f"Also off: {listed(named)}."] if named else []

    def _where_to_look(self, off: list[Check]) -> list[str]:
        given = [check for check in self.judgement.checks if self._is_users_cost(check)]
        not_off = [self._label(check) for check in given if check not in off]
        if not not_off or all(check.whose == "solver" for check in off):
            return []
        sentences = [f"No fault was found in your {listed(not_off)}."]
        if len(not_off) == len(given) and self.judgement.g in off:
            sentences.append("So look at how they add up to g, and at any cost that you did not give.")
        return sentences

    def _agreement(self) -> list[str]:
        judgement = self.judgement
        figures = [check for check in judgement.checks if self._is_figure(check)]
        first = judgement.g if judgement.g in figures else figures[0]
        others = [check for check in figures if check.quantity != first.quantity]
        unchecked = {check.quantity: check for check in others if check.status == "unchecked"}
        sentences = [self._agrees(first)]
        if unchecked:
            named = [self._label(check) + self._its_share(check) for check in unchecked.values()]
            sentences.append(f"The run is too short to check {listed(named)}.")
            sentences.append("Every other cost and measure agrees.")
        elif self.claim.figures:
            sentences.append("Every cost and measure agrees too.")
        elif others:
            sentences.append(f"So does your figure for {listed([self._label(check) for check in others])}.")
        if self.engine.model:
            sentences.append("What the class does too seldom or too late to show in this run is not checked.")
        return sentences

    def _agrees(self, check: Check) -> str:
        subject, estimate = self._subject(check), check.estimate
        low, high = estimate.interval
        if check.status == "agrees" and low <= check.exact <= high:
            return f"{subject} {'meets' if self._is_range(check) else 'lies in'} {_span(estimate)}."
        if check.status == "agrees":
            return f"{subject} agrees with the simulated {in_full(estimate.mean)}, but for rounding."
        return (
            f"{subject} is within {rough(check.tolerance)} of the simulated {in_full(estimate.mean)}, "
            "which allows for events too rare to have occurred."
        )

    def _its_share(self, check: Check) -> str:
        g = self.judgement.g.exact
        is_a_cost = check.quantity in self.appraisal.quantities.costs
        return f" ({_percent(abs(check.exact / g))} of g)" if is_a_cost and g else ""

    def _subject(self, check: Check) -> str:
        name = self._label(check)
        if self._is_range(check):
            figure = self.claim.expected[check.quantity]
            return f"Your range for {name}, {in_full(figure.low)} to {in_full(figure.high)},"
        whose = "Your" if check.whose == "user" else "The solver's"
        return f"{whose} {name} = {in_full(check.exact)}"

    def _label(self, check: Check, says_whose: bool = False) -> str:
        if check.quantity in self.appraisal.tally.own_costs:
            return f"'{check.quantity}'"
        is_yours = says_whose and check.whose == "user"
        return f"{'your ' if is_yours else ''}{label(check.quantity)}"

    def _is_range(self, check: Check) -> bool:
        return check.whose == "user" and self.claim.expected[check.quantity].is_range

    def _is_figure(self, check: Check) -> bool:
        """Whether it is g, a cost or a measure, and no share."""
        quantities = self.appraisal.quantities
        return quantities.names.index(check.quantity) < quantities.first_share

    def _is_users_cost(self, check: Check) -> bool:
        return check.whose == "user" and check.quantity in self.appraisal.quantities.costs


def _span(estimate: Estimate, kind: str = "simulated") -> str:
    low, high = estimate.interval
    return f"the {kind} interval [{in_full(low)}, {in_full(high)}]"


def _percent(share: float) -> str:
    return f"{rough(100 * share)}%"

"""The view of `resample`."""

from ...experiments.resample.notes import LABELS
from ...experiments.resample.resampling import Resampling
from ...model.formats import percent, rough
from ..summary import Row, Summary, Table, numbered
from ..vocabulary import Vocabulary
from . import summarise
from .fits import warning_notes, with_caution
from .policy import words_for

# Prices are seldom known better than this, so a smaller loss is no reason to wait for more records.
_SMALL_REGRET = 0.01


@summarise.register
def _resampling_summary(result: Resampling) -> Summary:
    words = Vocabulary(result.scenario)
    policy = words_for(result.evaluation).phrase()
    low, high = result.interval
    finding = (
        f"With {policy}, the records give {words.g(result.g)}, and between "
        f"{words.cost(low)} and {words.rate(high)} with {percent(result.confidence)} confidence. The policy "
        f"stays best in {result.stays_best:.0%} of {len(result.draws):,} resamples (seed {result.seed})."
    )
    sources = [
        {"records": source.records, "sd_of_g": source.sd_of_g, "share": round(source.share, 2)}
        for source in result.sources
    ]
    draws = [{"g": draw.g, "regret": draw.regret, "best_policy": draw.best} for draw in result.draws]
    reading = [note for note in result.notes if note not in result.warnings]
    return Summary(
        "What the records cannot tell",
        with_caution(finding, result.warnings),
        warning_notes(result.warnings) | {"advice": advice(result)} | numbered("note", reading),
        [
            Table("sources", "Where the doubt about g comes from", sources, printed=_printed_source),
            Table("resamples", "Resamples", draws, in_terminal=False),
        ],
        {"saved": "The fitted scenario is saved with the report, as scenario-used.toml."},
        f"The records were given random weights and fitted again {len(result.draws):,} times (the Bayesian "
        "bootstrap), and the line was solved exactly for each fit. The interval is the central "
        f"{percent(result.confidence)} of the policy's costs.",
    )


def _printed_source(row: Row) -> Row:
    return {
        "Records of": LABELS[row["records"]],
        "Standard deviation of g": rough(row["sd_of_g"]),
        "Share of the variance": f"{row['share']:.0%}",
    }


def advice(result: Resampling) -> str:
    """Whether the records are enough to act on."""
    words = Vocabulary(result.scenario)
    loss = f"{words.money(rough(result.regret_bound))} {words.per_period}"
    bound = f"At that confidence it costs at most {loss} more than the best"
    if result.regret_bound <= _SMALL_REGRET * abs(result.g):
        proviso = ", if the warnings can be set aside" if result.warnings else ""
        return (
            f"{bound}, which is within {_SMALL_REGRET:.0%} of g: these records are enough to act on{proviso}."
        )
    if result.stays_best == 0:
        return f"{bound}, and it is never the best in a resample."
    return (
        f"{bound}, which is over {_SMALL_REGRET:.0%} of g: more records could pay. "
        f"Those of {LABELS[result.sources[0].records]} leave g most in doubt."
    )

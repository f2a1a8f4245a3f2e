import csv
import re

import pytest
from matplotlib.text import Text

import wearline
from wearline.reporting.plots.pictures import new_figure
from wearline.reporting.terminal import as_text
from wearline.reporting.vocabulary import Vocabulary

PRESS = wearline.load("press")
QUICK = {"periods": 2e6, "seed": 0, "workers": 1}


def words_with(**units):
    return Vocabulary(PRESS.replace({"units": None}).replace({"units": units}))


@pytest.mark.parametrize(
    ("units", "cost"),
    [
        ({}, "g = 57.77631 per period"),
        ({"currency": "EUR"}, "g = EUR 57.78 per period"),
        ({"period": "1h", "currency": "EUR"}, "g = EUR 57.78 an hour (EUR 506,000 a year)"),
        ({"period": "8h", "periods_per_year": 500}, "g = 57.78 per 8 hours (28,900 a year)"),
        ({"period": "1mo"}, "g = 57.78 a month (693 a year)"),
    ],
)
def test_a_cost(units, cost):
    assert words_with(**units).g(57.776312) == cost


@pytest.mark.parametrize(
    ("units", "periods", "time"),
    [
        ({}, 2184.45, "2,184 periods"),
        ({"period": "1h"}, 1, "1 hour"),
        ({"period": "1h"}, 60, "60 hours"),
        ({"period": "1h"}, 504, "3 weeks"),
        ({"period": "1h"}, 8760, "1 year"),
        ({"period": "15min"}, 30, "7.5 hours"),
        ({"period": "1mo"}, 6, "6 months"),
        # On two shifts, 504 hours of work take more than three weeks.
        ({"period": "1h", "periods_per_year": 4000}, 504, "504 hours"),
        ({"period": "1h", "periods_per_year": 4000}, 20_000, "5 years"),
    ],
)
def test_a_time(units, periods, time):
    assert words_with(**units).time(periods) == time


def test_an_age_is_never_rounded():
    words = Vocabulary(wearline.load("life").replace({"units.period": "8h", "units.periods_per_year": None}))
    assert words.state(123) == "age 984 hours"


CALLS = {
    "solve": wearline.solve,
    "simulate": lambda line: wearline.simulate(line, **QUICK),
    "validate": lambda line: wearline.validate(line, engine="fast", **QUICK),
    "stress": lambda line: wearline.stress(
        line, families=["regular"], durations=["all"], horizon=100, **QUICK
    ),
    "compare": lambda line: wearline.compare(line, [[1] * 241, [2] * 241], **QUICK),
    "sweep": lambda line: wearline.sweep(line, {"general_order.cost": [9000, 10_000]}),
}
AWKWARD = PRESS.replace({"units.currency": "$^{$", "machine.states": ["_new", "=$x^{$", "<b>", "[i]", "out"]})


@pytest.mark.filterwarnings("ignore::wearline.WearlineWarning")
@pytest.mark.parametrize("name", CALLS)
def test_every_view_speaks_the_plants_words_and_keeps_them_as_text(name):
    summary = CALLS[name](AWKWARD).summary()
    shown = " ".join(as_text(summary, None, 200).split())
    assert "$^{$" in shown and "an hour" in shown and "=$x^{$" in shown
    assert not re.search(r"per period|wear state \d|1,1,1", shown)
    for plot in summary.plots:
        figure = new_figure(plot)
        figure.draw_without_rendering()  # It would raise on a label that was read as mathematics.
        assert not [
            label for label in figure.findobj(Text) if re.search("[Pp]eriod|Wear state", label.get_text())
        ]


def test_a_states_name_is_no_formula_in_a_spreadsheet(tmp_path):
    wearline.write_report(wearline.sweep(AWKWARD, {"general_order.cost": [9000]}), tmp_path)
    with (tmp_path / "sweep.csv").open() as file:
        assert next(csv.DictReader(file))["policy"] == "'=$x^{$ at every level"

"""One likelihood for lives that are exact, grouped, censored, counted and entered late."""

import numpy as np
import pandas as pd
import pytest
from pages import faults
from scipy import optimize, stats

from support import DATA, FALSE_ALARM, found
from wearline import fit_life, load, resample
from wearline.calibration.durations.families import FAMILIES
from wearline.experiments.resample.records_file import fit_records

GROUPED = {"lower": "lower", "upper": "upper", "entry": "entry", "count": "count"}
PEERS = {"weibull": stats.weibull_min, "gamma": stats.gamma, "lognormal": stats.lognorm}


def inspected_lives(rng, size, shape=2.5, scale=100.0):
    """Each enters at a random age if it gets so far, and is then inspected up to 6 times at its own pace."""
    life = scale * rng.weibull(shape, size)
    entry = rng.choice([0, 0.2, 0.4, 0.6], size) * scale
    gap = rng.choice([0.1, 0.15, 0.25], size) * scale
    passed = np.minimum((life - entry) // gap, 6)
    lower = entry + passed * gap
    table = pd.DataFrame({"entry": entry, "lower": lower, "upper": np.where(passed < 6, lower + gap, np.nan)})
    return table[life > entry].round(6).value_counts(dropna=False).reset_index()


def plain_log_likelihood(law, table):
    chances = law.sf(table.lower) - law.sf(table.upper.fillna(np.inf))
    return float(table["count"] @ np.log(chances / law.sf(table.entry)))


@pytest.mark.parametrize("family", PEERS)
def test_the_fit_is_the_maximum_of_a_likelihood_that_is_written_with_scipys_laws(family):
    table = inspected_lives(np.random.default_rng(0), 200)
    ours = next(law for law in fit_life(table, **GROUPED).fits if law.family == family)

    def law_at(point):
        return PEERS[family](np.exp(point[0]), scale=np.exp(point[1]))

    near = {"method": "Nelder-Mead", "options": {"fatol": 1e-8}}
    best = optimize.minimize(lambda point: -plain_log_likelihood(law_at(point), table), [0.3, 4], **near)
    assert ours.log_likelihood == pytest.approx(-best.fun, abs=1e-6)
    assert ours.survival(np.arange(200.0)) == pytest.approx(law_at(best.x).sf(np.arange(200)), abs=1e-4)


def test_exact_and_grouped_lives_together_give_scipys_censored_fit():
    table = pd.DataFrame(
        {"lower": [None, 2, 3.5, 4, 6.25, 5, 9, 7], "upper": [3, 6, 3.5, 5, 6.25, "inf", None, 12]}
    )
    data = stats.CensoredData([3.5, 6.25], left=[3], right=[5, 9], interval=[[2, 6], [4, 5], [7, 12]])
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    fit = fit_life(table, lower="lower", upper="upper")
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-4)


def test_an_intervals_ends_cost_the_likelihood_what_they_should():
    table = inspected_lives(np.random.default_rng(1), 60)
    fit = fit_life(table, **GROUPED)

    def least_loss(law_at, bounds):
        best = optimize.minimize_scalar(
            lambda other: -plain_log_likelihood(law_at(other), table), bounds=bounds
        )
        return 2 * (fit.weibull.log_likelihood + best.fun)

    shape, scale = fit.shape_interval[0], fit.scale_interval[1]
    assert least_loss(lambda other: stats.weibull_min(shape, scale=other), (60, 160)) == pytest.approx(
        3.8415, 1e-4
    )
    assert least_loss(lambda other: stats.weibull_min(other, scale=scale), (1, 4)) == pytest.approx(
        3.8415, 1e-4
    )


@pytest.mark.slow
@pytest.mark.parametrize(("size", "shape"), [(30, 2.5), (300, 0.8)])
def test_the_intervals_cover_as_often_as_they_say(size, shape):
    rng, trials = np.random.default_rng(0), 150
    fits = [fit_life(inspected_lives(rng, size, shape), **GROUPED) for _ in range(trials)]
    for truth, name in [(shape, "shape_interval"), (100, "scale_interval")]:
        covered = sum(getattr(fit, name)[0] < truth < getattr(fit, name)[1] for fit in fits)
        assert stats.binomtest(covered, trials, 0.95).pvalue > FALSE_ALARM


def test_a_million_lives_give_back_their_law_from_a_few_rows():
    table = inspected_lives(np.random.default_rng(0), 1_000_000)
    fit = fit_life(table, **GROUPED)
    truth = stats.weibull_min(2.5, scale=100)
    assert fit.spans.count.size == len(table) < 100 and fit.n > 900_000
    assert (
        0
        <= 2 * (fit.weibull.log_likelihood - plain_log_likelihood(truth, table))
        < stats.chi2.isf(FALSE_ALARM, 2)
    )
    # No assumption of a law goes into the records' own curve. Its error is about 1 / sqrt(lives at risk).
    assert fit.spans.overlap
    assert fit.spans.longer == pytest.approx(truth.sf(fit.spans.step_times), abs=0.005)


def test_the_own_curve_counts_a_life_only_from_its_entry():
    table = pd.DataFrame({"age": [2, 4, 5, 6, 7], "entry": [0, 0, 2, 4, 0], "event": list("FFFSF")})
    fit = fit_life(table, age="age", entry="entry", failure="F")
    assert fit.spans.longer == pytest.approx(np.cumprod([2 / 3, 2 / 3, 2 / 3, 0]))
    assert (fit.failures, fit.periods_watched) == (4, 16)


@pytest.mark.parametrize("spread", [0.05, 0.5, 2])
def test_the_gamma_law_keeps_its_far_tails(spread):
    shape = spread**-2
    law = stats.make_distribution(stats.gamma)(a=shape)
    late = 1 + 3000 / shape
    with np.errstate(all="ignore"):
        ours = FAMILIES["gamma"].log_above(np.log([late]), spread)
        assert ours == pytest.approx(law.logccdf(shape * late, method="quadrature"), rel=1e-6)
        ours = FAMILIES["gamma"].log_below(np.log([0.01]), 0.05)
        assert ours == pytest.approx(stats.poisson.logpmf(400, 4) + np.log(1 / (1 - 4 / 401)), rel=1e-6)


@pytest.mark.slow
def test_healthy_fleets_are_seldom_warned_of():
    rng, trials, warned = np.random.default_rng(0), 20, 0
    for _ in range(trials):
        times = np.cumsum(np.ceil(100 * rng.weibull(rng.uniform(0.7, 4), (8, 40))), axis=1)
        rows = [(unit, time, "failure") for unit in range(8) for time in [0, *times[unit]] if time <= 500]
        warnings = found(fit_life(pd.DataFrame(rows, columns=["unit", "time", "event"])).warnings)
        warned += bool(warnings.keys() & {"silent units", "log begins late", "first lives dropped"})
    assert warned <= stats.binom.isf(FALSE_ALARM, trials, 0.02)


def test_the_weibull_plot_has_the_shape_for_its_slope_and_the_records_on_its_line():
    fit = fit_life(inspected_lives(np.random.default_rng(0), 1_000_000), **GROUPED)
    figure = fit.figure("weibull", "3.4in")
    points, line = figure.axes[0].lines
    assert np.polyfit(np.log(line.get_xdata()), line.get_ydata(), 1)[0] == pytest.approx(fit.shape)
    ages = points.get_xdata()
    # A twelfth of the lives, or more, show each age. The relative error of a share that rests on k is 1/√k.
    failed = stats.weibull_min.cdf(ages, 2.5, scale=100)
    errors = 1 / np.sqrt(1_000_000 / 12 * failed * (1 - failed))
    assert (
        np.abs(points.get_ydata() - 2.5 * np.log(ages / 100)) < stats.norm.isf(FALSE_ALARM / 2) * errors
    ).all()
    assert not faults(figure)


@pytest.mark.parametrize(
    ("name", "keys", "lives"),
    [
        ("entry-ages.csv", 'age = "age"\nentry = "entry_age"\nevent = "running"\nfailure = "no"', 60),
        ("intervals.csv", 'lower = "lower"\nupper = "upper"\ncount = "count"', 50),
        ("fitted-removed.csv", 'start = "fitted"\nend = "removed"\nevent = "fault"\nfailure = "seized"', 40),
        ("retired.csv", 'time = "date"\nuntil = "last-row"', 72),
    ],
)
def test_a_records_file_takes_each_shape(tmp_path, name, keys, lives):
    above = 'start = "opened"\nend = "closed"\nas_of = 2024-06-01\n'  # These are for work orders.
    (tmp_path / "records.toml").write_text(f"{above}[life]\nfile = '{DATA / 'records' / name}'\n{keys}")
    fits = fit_records(tmp_path / "records.toml")
    assert fits["life"].n == lives
    doubt = resample(load("life", {"buffer.capacity": 2}), fits, resamples=4, confidence=0.5, seed=0)
    assert doubt.scenario.machine.life.shape == pytest.approx(fits["life"].shape)
    assert len({draw.g for draw in doubt.draws}) == 4

import tomllib

import numpy as np
import pytest
from scipy import stats
from scipy.stats._distr_params import distcont, distdiscrete

import wearline
from support import FALSE_ALARM, PAPER, SURE, exactly
from wearline.files.scenario_file import as_toml
from wearline.model.laws import as_law
from wearline.model.laws.rounded_up import Gamma, Lognormal

newer_objects = pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs scipy 1.16")

# scipy takes seconds to integrate the moments of these.
SLOW = {"ksone", "kstwo", "recipinvgauss", "studentized_range"}
WITHOUT_VARIANCE = {"alpha", "dpareto_lognorm", "foldcauchy", "halfcauchy", "kappa3", "levy", "lomax"}
SCIPYS_LIST = [
    pytest.param(name, shapes, id=name, marks=[pytest.mark.slow] if name in SLOW else [])
    for name, shapes in distcont + distdiscrete
    if isinstance(name, str) and getattr(stats, name).support(*shapes)[0] >= 0
]


def with_lead_time(distribution):
    return PAPER.replace({"general_order.lead_time": distribution})


def assert_draws_follow(law, count):
    draws = law.sample(np.random.default_rng(0), count)
    share_longer = 1 - np.cumsum(np.bincount(draws)) / count
    gap = np.abs(share_longer - law.survival(np.arange(draws.max() + 1))).max()
    assert gap < np.sqrt(np.log(2 / FALSE_ALARM) / (2 * count))  # Dvoretzky, Kiefer and Wolfowitz


@pytest.mark.parametrize(("name", "shapes"), SCIPYS_LIST)
def test_each_law_on_scipys_list_is_summed_rightly_or_has_no_variance(name, shapes):
    distribution = getattr(stats, name)(*shapes)
    if name in WITHOUT_VARIANCE:
        with pytest.raises(wearline.InputError, match="variance"):
            as_law(distribution)
        return
    law = as_law(distribution)
    near = np.arange(law.inverse_survival(1e-8) + 1)[:200]
    assert law.survival(near) == pytest.approx(distribution.sf(near), abs=1e-9)
    far = law.survival(2 ** np.arange(53))
    assert (np.diff(far) <= 0).all()
    assert far[-1] < 1e-25
    assert law.mean_periods == pytest.approx(law.survival(np.arange(100_000)).sum(), rel=1e-7)
    assert as_law(law.to_dict()) == law


def test_a_law_whose_tail_scipy_gets_wrong_is_solved_rightly():
    distribution = stats.geninvgauss(2.3, 1.5)
    chances = -np.diff(distribution.sf(np.arange(45)))
    table = {"law": "discrete", "periods": list(range(1, 45)), "probabilities": chances.tolist()}
    g = wearline.solve(with_lead_time(distribution)).g
    assert g == exactly(wearline.solve(with_lead_time(table)).g)
    assert round(g, 4) == 5.2956


@pytest.mark.parametrize("shape", [2.2, 3.1])
def test_a_heavy_tail_keeps_its_digits(shape):
    law = as_law(stats.fisk(shape, scale=3))
    far = np.geomspace(1, 1e7, 50).round()
    assert law.survival(far) == pytest.approx(1 / (1 + (far / 3) ** shape), rel=1e-6, abs=0)
    end = 10**6
    beyond = 3**shape * (end - 0.5) ** (1 - shape) / (shape - 1)
    assert law.mean_periods == exactly((1 / (1 + (np.arange(end) / 3) ** shape)).sum() + beyond)


@pytest.mark.parametrize(("mean", "sd"), [(3, 4), (5, 200), (9000, 2), (20_000, 30_000)])
def test_scipys_version_of_a_law_equals_our_own(mean, sd):
    log_variance = np.log1p((sd / mean) ** 2)
    pairs = [
        (
            Lognormal(mean=mean, sd=sd),
            stats.lognorm(log_variance**0.5, scale=mean / np.exp(log_variance / 2)),
        ),
        (Gamma(mean=mean, sd=sd), stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)),
    ]
    for ours, distribution in pairs:
        law = as_law(distribution)
        assert law.mean_periods == exactly(ours.mean_periods)
        assert law.excess(3 * mean) == exactly(ours.excess(3 * mean))
        assert law.sd_periods == pytest.approx(ours.sd_periods)


class Triangle(stats.rv_continuous):
    def _pdf(self, x):
        return 2 * x

    def _cdf(self, x):
        return x**2


class WrongMean(stats.rv_continuous):
    def _cdf(self, x):
        return x

    def _stats(self):
        return 9, 1, None, None


class WrongDensity(type(stats.expon)):
    def _pdf(self, x):
        return 2 * np.exp(-x)


def test_different_laws_are_never_equal_and_each_comes_back_from_its_text():
    distributions = [
        stats.rv_histogram(([1, 2], [0, 1, 3]), density=False),
        stats.rv_histogram(([1, 2], [0, 1, 3]), density=True),
        stats.rv_histogram(np.histogram([1, 2, 2, 9], 4))(loc=1),
        stats.rv_discrete(values=([1, 2.5], [0.5, 0.5])),
        stats.rv_discrete(name="poisson", values=([1, 4], [0.5, 0.5]))(loc=1),
        stats.truncnorm(0, np.inf, scale=3),
        stats.uniform(scale=4),
        Triangle(a=0, b=1, name="uniform")(scale=4),
    ]
    lines = [with_lead_time(distribution) for distribution in distributions]
    assert len({str(line.to_dict()) for line in lines}) == len(lines)
    for line in lines:
        again = wearline.Scenario(**tomllib.loads(as_toml(line)))
        assert again == line
        assert wearline.solve(again).g == exactly(wearline.solve(line).g)
        assert_draws_follow(line.general_order.lead_time, 5000)


def test_a_shift_of_half_a_period_is_rounded_up_in_the_draws_too():
    law = as_law(stats.poisson(2, loc=0.5))
    assert law.mean_periods == exactly(3)
    assert_draws_follow(law, 5000)
    line = with_lead_time(law)
    run = wearline.simulate(line, engine="simpy", periods=30_000, confidence=SURE, seed=0, workers=1)
    low, high = run.interval
    assert low < wearline.solve(line).g < high


@newer_objects
def test_scipys_newer_objects_are_the_same_laws():
    gamma = 2 * stats.make_distribution(stats.gamma)(a=2.0)
    mixture = stats.Mixture([stats.Uniform(a=1, b=3), stats.Uniform(a=3, b=9)], weights=[0.25, 0.75])
    pairs = [
        (gamma, stats.gamma(2, scale=2)),
        (mixture, stats.uniform(1, 8)),
        (stats.Binomial(n=5, p=0.3), stats.binom(5, 0.3)),
    ]
    for newer, frozen in pairs:
        line = with_lead_time(newer)
        assert wearline.solve(line).g == exactly(wearline.solve(with_lead_time(frozen)).g)
        assert wearline.Scenario(**line.to_dict()) == line
        assert_draws_follow(line.general_order.lead_time, 5000)


@newer_objects
def test_a_rare_delay_beyond_a_gap_is_not_lost():
    gamma = stats.make_distribution(stats.gamma)(a=50.0)
    law = as_law(stats.Mixture([gamma, 10_000 * gamma], weights=[1 - 1e-8, 1e-8]))
    assert law.mean_periods == pytest.approx(50.5 + 1e-8 * (500_000 - 50), abs=1e-8)


@newer_objects
def test_a_nameless_law_too_long_for_a_table_is_told_apart_but_does_not_open():
    one, same, other = (with_lead_time(stats.exp(stats.Normal(mu=1, sigma=s))) for s in (1.5, 1.5, 1.6))
    assert one == same != other
    with pytest.raises(wearline.InputError, match="could not be saved"):
        wearline.Scenario(**one.to_dict())


@pytest.mark.parametrize(
    ("distribution", "cause"),
    [
        (stats.norm(3), "negative"),
        (stats.pareto(1.5), "variance"),
        (stats.invweibull(0.7), "variance"),
        (stats.invweibull(0.4), "variance"),
        (stats.gamma, "give its parameters"),
        (stats.gamma([1, 2]), "many laws"),
        (stats.multivariate_normal([1, 2]), "one number"),
        (WrongMean(a=0, b=1)(), "its mean is 9, but 1 when rounded up"),
        (WrongDensity(a=0)(), "cannot be summed"),
        ({"law": "scipy.stats.rv_histogram", "counts": [1, -1], "edges": [0, 1, 2]}, "heights"),
        ({"law": "scipy.stats.x", "values": [1, 2], "probabilities": [1, 1]}, "not 1"),
    ],
)
def test_an_unusable_distribution_is_refused(distribution, cause):
    with pytest.raises(wearline.InputError, match=f"general_order.lead_time.*{cause}"):
        with_lead_time(distribution)

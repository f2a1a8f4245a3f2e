import numpy as np
import pytest
from scipy import integrate, stats

from support import FALSE_ALARM, exactly
from wearline.model.laws import as_law
from wearline.model.laws.rounded_up import Gamma, Lognormal, Uniform, Weibull
from wearline.model.laws.whole import Discrete, Fixed, Geometric


def lognorm(mean, sd):
    variance = np.log1p((sd / mean) ** 2)
    return stats.lognorm(np.sqrt(variance), scale=mean * np.exp(-variance / 2))


# Each law beside scipy's account of the duration before rounding.
LAWS = [
    (Geometric(p=0.3), stats.geom(0.3)),
    (Geometric(mean=40), stats.geom(1 / 40)),
    (Fixed(periods=3), stats.randint(3, 4)),
    (
        Discrete(periods=(5, 0, 2), probabilities=(0.2, 0.5, 0.3)),
        stats.rv_discrete(values=([0, 2, 5], [0.5, 0.3, 0.2])),
    ),
    (Weibull(shape=0.7, scale=2), stats.weibull_min(0.7, scale=2)),
    (Gamma(mean=2.5, sd=4), stats.gamma((2.5 / 4) ** 2, scale=16 / 2.5)),
    (Lognormal(mean=3, sd=4), lognorm(3, 4)),
    (as_law(stats.uniform(0.5, 4)), stats.uniform(0.5, 4)),
    (Uniform(low=1.5, high=6.2), stats.uniform(1.5, 4.7)),
    (as_law(stats.poisson(2)), stats.poisson(2)),
]
each_law = pytest.mark.parametrize(("law", "peer"), LAWS, ids=[law.to_dict()["law"] for law, _ in LAWS])


@each_law
def test_survival_and_moments_are_those_of_the_rounded_up_law(law, peer):
    k = np.arange(200_000)
    longer = peer.sf(k)
    assert law.survival(k[:50]) == pytest.approx(longer[:50], abs=1e-14)
    assert law.mean_periods == exactly(longer.sum())
    assert law.excess(4) == exactly(longer[4:].sum())
    assert law.sd_periods**2 == pytest.approx(((2 * k + 1) * longer).sum() - longer.sum() ** 2, rel=1e-6)


@each_law
def test_draws_follow_the_law(law, peer):
    draws = law.sample(np.random.default_rng(0), 200_000)
    k = np.arange(draws.max() + 1)
    gap = np.abs(np.cumsum(np.bincount(draws)) / draws.size - peer.cdf(k)).max()
    assert gap < np.sqrt(np.log(2 / FALSE_ALARM) / (2 * draws.size))  # Dvoretzky, Kiefer and Wolfowitz


def test_the_mean_of_a_wide_lognormal_loses_no_tail():
    peer, end = lognorm(5, 200), 2_000_000
    beyond, _ = integrate.quad(lambda x: peer.sf(np.exp(x)) * np.exp(x), np.log(end - 0.5), 60, epsrel=1e-12)
    assert beyond > 1e-4
    assert Lognormal(mean=5, sd=200).mean_periods == exactly(peer.sf(np.arange(end)).sum() + beyond)


@pytest.mark.parametrize(
    "law", [*(law for law, _ in LAWS), Fixed(periods=1024), Lognormal(mean=900, sd=9000)], ids=str
)
def test_the_inverse_of_survival_is_the_least_duration_that_is_rare_enough(law):
    chances = np.array([1, 0.9, 0.5, 0.2, 1e-3, 1e-12])
    periods = law.inverse_survival(chances)
    assert (law.survival(periods) <= chances).all()
    assert ((periods == 0) | (law.at_least(periods) > chances)).all()

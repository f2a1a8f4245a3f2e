import numpy as np
import pytest
from scipy import stats

from support import plausible_count
from wearline.simulation.estimation.intervals import Errors, errors_of, linearised, most_skew, quotient


def interval_of_means(values, alpha):
    """One interval for each column."""
    ones = np.ones_like(values)
    means, shares = linearised(values, ones)
    errors = errors_of(shares, ones[:, 0], np.abs(means))
    return means, errors.half_widths(alpha, errors.skew), errors


def test_with_no_skew_the_interval_is_students():
    values = np.array([1.0, 2, 4, 6, 7])
    means, widths, _ = interval_of_means(values[:, None], 0.05)
    students = stats.ttest_1samp(values, 0).confidence_interval(0.95)
    assert (means[0] - widths[0], means[0] + widths[0]) == pytest.approx(students)


def test_a_ratio_is_total_over_total_and_its_shares_cancel():
    ratios, shares = linearised(np.array([[2.0], [10.0]]), np.array([[1.0], [3.0]]))
    assert ratios.tolist() == [3] and shares.ravel().tolist() == [-0.25, 0.25]


def test_skewed_means_are_covered_at_cochrans_bound():
    values = np.random.default_rng(0).exponential(size=(100, 40_000))
    means, widths, _ = interval_of_means(values, 0.05)
    assert np.mean(np.abs(means - 1) <= widths) == pytest.approx(0.95, abs=0.01)


def test_normal_means_are_covered_far_out_in_the_tails():
    values = np.random.default_rng(0).normal(size=(200, 30_000))
    means, widths, _ = interval_of_means(values, 0.002)
    assert plausible_count((np.abs(means) > widths).sum(), 30_000, 0.002)


def test_skew_only_widens():
    errors = Errors(np.ones(3), np.zeros(3), 1000)
    widths = errors.half_widths(0.05, np.array([0, 0.1, 0.5]))
    assert widths[0] < widths[1] < widths[2]


def test_unequal_batches_have_fewer_degrees_of_freedom():
    shares = np.array([[1.0], [-1.0], [0.5], [-0.5]])
    assert errors_of(shares, np.ones(4), np.ones(1)).freedom == 3
    assert errors_of(shares, np.array([1.0, 1, 1, 9]), np.ones(1)).freedom == pytest.approx(144 / 84 - 1)


def test_one_batch_gives_no_interval_and_rounding_is_no_spread():
    assert interval_of_means(np.ones((1, 1)), 0.05)[1].tolist() == [np.inf]
    assert interval_of_means(np.array([[0.3], [0.1 + 0.2], [0.3]]), 0.05)[1].tolist() == [0]


def test_less_skew_is_borne_at_higher_confidence():
    assert most_skew(0.05) == 0.2
    assert most_skew(1e-5) == pytest.approx(0.1245, abs=1e-4)


def test_a_quotient_by_nothing_is_a_number():
    assert quotient(np.array([0.0, 6, 1]), np.array([0.0, 3, 0])) == pytest.approx([0, 2, 1e30])

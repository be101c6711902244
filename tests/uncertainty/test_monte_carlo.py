import math
import tracemalloc

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.stats import qmc

from labctl.errors import InputError
from labctl.uncertainty import (
    Model,
    arcsine,
    exact,
    exp,
    normal,
    propagate,
    propagate_all,
    readings,
    rectangular,
    sqrt,
    triangular,
)
from labctl.uncertainty.sample import Sample
from labctl.uncertainty.sources import RandomSource, SobolSource, Stream

both_samplers = pytest.mark.parametrize("sampler", ["random", "sobol"])


def of_one(given, function=lambda x: x):
    return Model("y", "", function, {"x": given})


@both_samplers
@pytest.mark.parametrize(
    ("given", "distribution"),
    [
        (normal(5, 2), stats.norm(5, 2)),
        (normal(5, 2, dof=9), stats.t(9, 5, 2)),
        (rectangular(5, 2), stats.uniform(3, 4)),
        (triangular(5, 2), stats.triang(0.5, 3, 4)),
        (arcsine(5, 2), stats.arcsine(3, 4)),
        (readings([3, 4, 5, 5, 5, 6, 7], bayesian=True), stats.t(6, 5, math.sqrt(10 / 42))),
    ],
)
def test_each_distribution_has_its_moments_and_interval(given, distribution, sampler):
    trials = propagate(of_one(given), trials=100_000, sampler=sampler).monte_carlo
    expected = (5, distribution.std(), *distribution.interval(0.9545))
    assert (trials.value, trials.u, trials.low, trials.high) == approx(
        expected, abs=0.035 * distribution.std()
    )


def test_normal_draws_are_normal_and_independent_far_into_the_tails():
    a, b = Stream("a", "normal"), Stream("b", "normal")
    draws = RandomSource(1).block([a, b], 10**6)
    assert stats.kstest(draws[a], "norm").pvalue > 0.01
    assert np.sum(np.abs(draws[a]) > 4) == approx(63, abs=25)
    assert abs(np.corrcoef(draws[a], draws[b])[0, 1]) < 0.004
    assert abs(np.corrcoef(*np.split(draws[a] ** 2, 2))[0, 1]) < 0.005


@pytest.mark.parametrize("seed", range(5))
def test_statistics_gathered_in_blocks_are_those_of_the_whole_sample(seed):
    values = 1e6 + np.random.default_rng(seed).lognormal(0, 0.5, 2500)
    sample = Sample(2500, 1000, 0.95)
    for block in np.split(values, 5):
        sample.add(block, 500)
    moments = (values.mean(), values.std(ddof=1), stats.skew(values), 3 + stats.kurtosis(values))
    assert sample.moments() == approx(moments)
    symmetric, shortest, _ = sample.shape()
    ordered = np.sort(values)
    # JCGM 101, 7.7: q = 2375 and r = 63, counting from one.
    assert symmetric == (ordered[62], ordered[62 + 2375])
    assert shortest.high - shortest.low == min(ordered[r + 2375] - ordered[r] for r in range(125))


def test_a_square_at_zero_has_no_gum_uncertainty_and_is_not_validated():
    budget = propagate(of_one(normal(0, 1), lambda x: x**2), probability=0.95, trials=200_000)
    trials = budget.monte_carlo
    assert budget.u == 0 and not trials.validated
    assert (trials.low, trials.high) == approx(stats.chi2(1).interval(0.95), abs=0.08)
    assert (trials.shortest_low, trials.shortest_high) == approx((0, 3.841), abs=0.05)


@pytest.mark.parametrize(("dof", "defined"), [(1, 0), (2, 1), (3, 2), (4, 3), (5, 4)])
def test_moments_that_a_t_input_lacks_are_undefined(dof, defined):
    trials = propagate(of_one(normal(0, 1, dof=dof)), trials=10_000).monte_carlo
    moments = (trials.value, trials.u, trials.skewness, trials.kurtosis)
    assert [each is not None for each in moments] == [True] * defined + [False] * (4 - defined)


def test_without_a_u_the_run_stops_on_the_ends_and_takes_delta_from_the_gum():
    trials = propagate(of_one(readings([1.0, 1.4, 1.2]))).monte_carlo
    assert trials.trials < 10**7
    assert (trials.tolerance, trials.validated) == (0.05, True)
    assert trials.high == approx(1.2 + 4.527 * 0.2 / math.sqrt(3), abs=0.01)


def test_wild_trials_near_a_pole_validate_nothing():
    budget = propagate(of_one(normal(1, 0.5), lambda x: 1 / x), trials=100_000)
    assert (budget.monte_carlo.tolerance, budget.monte_carlo.validated) == (0.05, False)
    assert "wild trials" in budget.warnings[0]


def test_a_t_input_that_the_measurand_ignores_leaves_its_moments_defined():
    inputs = {"x": normal(0, 1), "unused": normal(0, 1, dof=1)}
    assert propagate(Model("y", "", lambda x, unused: x, inputs), trials=10**4).monte_carlo.kurtosis


@both_samplers
@pytest.mark.parametrize("r", [-1, -0.6, 0.9, 1])
@pytest.mark.parametrize("given", [normal(0, 1), rectangular(0, 3**0.5), arcsine(0, 2**0.5)])
def test_correlated_inputs_keep_their_correlation_whatever_their_shape(given, r, sampler):
    model = Model("y", "", lambda a, b: a + b, {"a": given, "b": given}, {("a", "b"): r})
    trials = propagate(model, trials=50_000, sampler=sampler).monte_carlo
    assert trials.u == approx(math.sqrt(2 + 2 * r), rel=0.01, abs=1e-9)


def test_a_correlation_that_two_shapes_cannot_have_is_refused():
    inputs = {"a": normal(0, 1), "b": rectangular(0, 1)}
    with pytest.raises(InputError, match=r"a and b cannot be 1: .* 0\.977 at most"):
        propagate(Model("y", "", lambda a, b: a + b, inputs, {("a", "b"): 1}))


def test_a_model_of_exact_inputs_is_validated():
    trials = propagate(of_one(exact(8))).monte_carlo
    assert (trials.low, trials.high, trials.u, trials.validated) == (8, 8, 0, True)


@both_samplers
def test_a_seed_repeats_its_run_and_another_does_not(sampler):
    first, again, other = (
        propagate(of_one(normal(0, 1)), trials=5000, seed=seed, sampler=sampler).monte_carlo
        for seed in (1, 1, 2)
    )
    assert first == again and first.low != other.low


def test_models_that_share_draws_get_the_bits_that_each_gets_alone():
    def model(load):
        def function(a, b, c, d, e, m):
            total = 2 * a
            total += exp(b) ** 2 - 2**c / (1 + sqrt(d))
            return -total * m + np.float64(3) * a + e**0.5

        shared = {"a": normal(1, 0.1), "b": rectangular(0, 1), "c": triangular(0, 1)}
        shared |= {"d": normal(9, 0.1, dof=9), "e": arcsine(4, 1)}
        return Model("y", "", function, shared | {"m": normal(load, 0.1)}, {("c", "e"): 0.5})

    models = [model(1), model(2), model(3)]
    together = propagate_all(models, trials=25_000)
    assert together == [propagate(each, trials=25_000) for each in models]


@both_samplers
def test_the_adaptive_run_is_as_precise_as_it_claims(sampler):
    model = Model("y", "", lambda a, b: a + b, dict.fromkeys("ab", rectangular(0, 1.5)))
    end = 3 * (1 - math.sqrt(1 - 0.9545))
    runs = [propagate(model, seed=seed, sampler=sampler).monte_carlo for seed in range(20)]
    assert all(run.precision <= run.tolerance / 5 for run in runs)
    assert sum(abs(run.high - end) <= run.precision for run in runs) >= 17


def test_a_sobol_point_of_exactly_zero_gives_a_finite_draw(mocker):
    mocker.patch.object(qmc.Sobol, "random_base2", return_value=np.zeros((4, 1)))
    stream = Stream("x", "normal")
    assert np.isfinite(SobolSource(0).block([stream], 4)[stream]).all()


@pytest.mark.parametrize("copies", [1, 2])
def test_trials_outside_a_domain_are_named_with_an_example(copies):
    def function(x):
        return {"root": sqrt(x), "y": 2 * sqrt(x)}

    with pytest.raises(InputError, match=r"domain of root: .* for example at x = -0\."):
        propagate_all([of_one(normal(0.2, 0.1), function)] * copies)


def test_a_model_cannot_change_its_argument_unnoticed():
    def function(x):
        total = x
        total += 1
        return total * x

    with pytest.raises(ValueError, match="read-only"):
        propagate(of_one(normal(0, 1), function))


def test_a_short_run_says_that_it_cannot_validate_surely():
    assert "too few" in propagate(of_one(normal(0, 1)), trials=1000).warnings[0]


@pytest.mark.parametrize("trials", [-1, 10, 10**8 + 1])
def test_too_few_or_too_many_trials_are_refused(trials):
    with pytest.raises(InputError, match="trials must lie from 220 to 100000000"):
        propagate(of_one(normal(0, 1)), trials=trials)


def test_a_run_holds_one_number_for_each_trial():
    model = Model("y", "", lambda a, b, c: a * b + c, dict.fromkeys("abc", normal(1, 1)))
    propagate(model, trials=1000)
    tracemalloc.start()
    propagate(model, trials=10**6)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 11 * 10**6

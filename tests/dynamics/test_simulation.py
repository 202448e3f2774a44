import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import crabmodels as cm
from crabmodels import thesis, xu

x, y = sp.symbols("x y")


def reference(model, start, times):
    rates = sp.lambdify([sp.Symbol("t"), model.states], [r.evalf() for r in model.exact_rates()])
    options = {"method": "DOP853", "rtol": 1e-12, "atol": 1e-40, "t_eval": times}
    return solve_ivp(rates, (times[0], times[-1]), start, **options).y.T


def test_logistic_growth_from_any_size():
    starts, times = np.array([[1e-200], [1e-9], [0.5], [1e6]]), np.linspace(0, 600, 61)
    exact = 1 / (1 + (1 / starts - 1) * np.exp(-times))
    model = cm.Model({x: x * (1 - x)})
    assert_allclose(cm.simulate(model, starts, times).states[..., 0], exact, rtol=1e-6)
    for start, expected in zip(starts, exact, strict=True):
        assert_allclose(cm.simulate(model, start, times).states[:, 0], expected, rtol=1e-6)


def test_states_that_may_go_negative_do():
    times = np.linspace(0, 50, 200)
    states = cm.simulate(cm.Model({x: y, y: -x}), [1, 0], times).states
    assert_allclose(states, np.transpose([np.cos(times), -np.sin(times)]), atol=1e-6)
    assert cm.simulate(cm.Model({x: -1}), [1], [0, 3]).states[-1] == pytest.approx(-2)


def test_a_model_need_not_be_rational():
    end = cm.simulate(cm.Model({x: -x * sp.log(x)}), [0.1], [0, 2]).states[-1, 0]
    assert end == pytest.approx(0.1 ** np.exp(-2), rel=1e-6)


def test_robertsons_stiff_problem():
    z = sp.Symbol("z")
    rates = {x: 1e4 * y * z - 0.04 * x, y: 0.04 * x - 1e4 * y * z - 3e7 * y**2, z: 3e7 * y**2}
    end = cm.simulate(cm.Model(rates), [1, 0, 0], [0, 40]).states[-1]
    assert_allclose(end, [0.7158270687, 9.185534765e-6, 0.2841637457], rtol=1e-6)


def test_predator_and_prey_keep_their_invariant_through_deep_troughs():
    model = cm.Model({x: x * (1 - y), y: y * (x - 1)})
    states = cm.simulate(model, [40, 1], np.linspace(0, 200, 500)).states
    assert_allclose((states - np.log(states)).sum(axis=1), 41 - np.log(40), rtol=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_each_of_many_starts_is_accurate(seed):
    rng = np.random.default_rng(seed)
    model = [thesis.holling(nu1=rng.uniform(1, 7)), xu.model(x=1, p=rng.uniform(50, 150))][seed % 2]
    starts, times = 10 ** rng.uniform(-3, 1, (600, len(model.states))), np.linspace(0, 20, 9)
    states = cm.simulate(model, starts, times).states
    assert states.shape == (600, 9, len(model.states))
    for i in (0, 599):
        expected = reference(model, starts[i], times)
        assert_allclose(states[i], expected, rtol=1e-6)
        assert_allclose(cm.simulate(model, starts[i], times).states, expected, rtol=1e-6)


@pytest.mark.parametrize(
    "model",
    [thesis.holling(nu1=1), thesis.holling(nu1=7), xu.model(f_l=40), xu.model("hyperAm", f_l=900)],
)
def test_a_long_collapse_is_never_negative(model):
    states = cm.simulate(model, np.ones(len(model.states)), np.linspace(0, 5000, 2000)).states
    assert 0 <= states.min() < 1e-90


def test_a_population_recovers_accurately_from_a_very_deep_dip():
    z = sp.Symbol("z")  # z falls from 30 to -30, so x + y dips to exp(-450) and comes back
    model = cm.Model({x: y - x - z * x, y: x - y - z * y, z: -1})
    end = cm.simulate(model, [2, 0, 30], [0, 60]).states[-1]
    assert_allclose(end, [1, 1, -30], rtol=1e-5)


def test_a_very_long_run_after_the_bivalves_are_gone():
    model = thesis.holling(gamma4=6)
    end = cm.simulate(model, [0.008, 150, 250], [0, 1e5]).states[-1]
    assert_allclose(end, cm.equilibria(model)[2].state, rtol=1e-6)


def test_a_start_on_an_axis_stays_there_when_it_should():
    starts = [[0.5, 0, 0], [0, 1, 1], [0, 0, 0], [0.5, 0, 1]]
    ends = cm.simulate(thesis.holling(nu1=4.5), starts, [0, 500]).states[:, -1]
    assert (ends > 0).astype(int).tolist() == [[1, 0, 0], [0, 1, 1], [0, 0, 0], [1, 1, 1]]


@pytest.mark.parametrize(
    ("model", "start"),
    [
        (cm.Model({x: x**2}), [1]),
        (cm.Model({x: 1 + x**2}), [[0], [1]]),
        (cm.Model({x: sp.log(x - 2)}), [1]),
        (cm.Model({x: sp.sqrt(x - 2)}), [[1], [3]]),
        (thesis.holling(kappa=0), [1, 1, 1]),
    ],
)
def test_a_failed_integration_raises(model, start):
    with pytest.raises(RuntimeError, match="integration failed"):
        cm.simulate(model, start, [0, 3])


@pytest.mark.parametrize(
    ("start", "times", "message"),
    [
        ([1, 1], [0, 1], "initial needs 3 values"),
        ([1, -1, 1], [0, 1], "initial V cannot be negative"),
        ([[1, 1, 1], [1, 1, np.nan]], [0, 1], "initial W in row 1 must be a finite number"),
        ([[1, 1, 1], [1]], [0, 1], "initial must be an array"),
        ([1, 1, 1], [0, 2, 1], "times must increase"),
        ([1, 1, 1], 50, "times must be a sequence"),
    ],
)
def test_bad_input_is_named(start, times, message):
    with pytest.raises(ValueError, match=message):
        cm.simulate(thesis.holling(), start, times)

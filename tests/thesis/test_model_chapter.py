"""Chapter 2: the dimensional model, its rescaling and the four sets of values."""

import numpy as np
import pytest
import sympy as sp

import crabmodels as cm
from crabmodels import thesis
from crabmodels.thesis import biomass, figures, scaling


def test_only_the_birth_rate_differs_in_2_5():
    n, h, b_prime = sp.symbols("n h b_prime")
    assert scaling.groups()[sp.Symbol("nu1")] == n * h / b_prime
    assert thesis.claims["eq:2.5"].published == r"$\frac{h n}{b}$"


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("table_2_2", {"psi": 0.1, "nu1": 1}),
        ("table_2_3", {"nu2": 0.1, "nu1": 1}),
        ("captions", {"kappa": 0.02, "gamma1": 0.04, "theta": 1.44, "gamma3": 28.8, "nu1": 3.92}),
    ],
)
def test_each_set_differs_from_the_listing_as_printed(name, changes):
    assert thesis.parameter_set(name) == pytest.approx(thesis.parameter_set() | changes, rel=2e-5)


def test_a_set_is_a_copy():
    thesis.parameter_set()["nu1"] = 99
    assert thesis.parameter_set()["nu1"] == 3


def test_an_unknown_set_is_named():
    with pytest.raises(ValueError, match="did you mean 'captions'"):
        thesis.parameter_set("caption")


def assert_same_run(dimensional, dimensionless):
    a, h, k, r, b = (dimensional.parameters[name] for name in ("a", "h", "k", "r", "b_prime"))
    scale = np.array([a * h, 1 / (b * k), 1 / (k * h * r)])
    start, years = np.array([0.3, 0.05, 0.02]), np.linspace(0, 5, 11)
    original = cm.simulate(dimensional, start, years).states
    rescaled = cm.simulate(dimensionless, start * scale, r * years).states
    np.testing.assert_allclose(original * scale, rescaled, rtol=1e-6)


def test_the_rescaled_run_is_that_of_table_2_2():
    assert_same_run(thesis.dimensional(), thesis.holling("table_2_2"))


@pytest.mark.parametrize("seed", range(5))
def test_rescaling_holds_when_no_two_values_are_equal(seed):
    random = np.random.default_rng(seed)
    values = {k: v * random.uniform(0.5, 2) for k, v in thesis.dimensional().parameters.items()}
    assert_same_run(thesis.dimensional(**values), thesis.holling(**scaling.convert(values)))


def test_conversion_refuses_a_zero_handling_time():
    with pytest.raises(ValueError, match=r"divides by zero.*theta"):
        scaling.convert(thesis.dimensional(h=0).parameters)


def test_dimensions_catch_a_missing_efficiency_and_an_unlike_sum():
    A, B, T = sp.symbols("A B T")
    assert biomass.dimension(biomass.terms(biomass.N)["C_NR"]) == B / T
    assert biomass.dimension(biomass.FLOWS["C_NR"].rate) == A / T
    assert biomass.dimension(biomass.R + biomass.N) is None
    assert biomass.dimension(1 / (1 + biomass.a * biomass.R)) is None


@pytest.mark.parametrize(("fishing", "needed"), [(0.7, 3.91661), (0, 2.1726)])
def test_the_crabs_die_out_at_the_estimates(fishing, needed):
    model = thesis.dimensional(f=fishing)
    assert [x.state.tolist() for x in cm.equilibria(model) if x.stable] == [[0.2, 0, 0]]
    points = cm.bifurcation_diagram(model, "n", (0, 4.5)).points
    found = [p.parameter for p in points if p.kind == "branch" and p.state[0] > 0]
    assert found == pytest.approx([needed], abs=5e-5)


def test_the_captions_are_table_2_2_with_another_attack_rate():
    converted = scaling.convert(thesis.dimensional(a=1).parameters)
    captions = thesis.parameter_set("captions")
    ratios = [captions[name] / converted[name] for name in ("kappa", "gamma1", "theta", "gamma3")]
    assert ratios == pytest.approx([1, 1, 1, 10])


def test_the_flow_diagram_has_an_arrow_for_each_flow():
    [ax] = figures.flow_diagram().axes
    assert sum(hasattr(item, "arrow_patch") for item in ax.texts) == 9

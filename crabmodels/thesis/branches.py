"""What the computed branches show, under each reading of the thesis's parameters."""

from functools import cache
from itertools import groupby, pairwise

from crabmodels.display import Table
from crabmodels.dynamics.model import Model
from crabmodels.dynamics.steady import equilibria
from crabmodels.thesis.direction import predicted
from crabmodels.thesis.general import RESPONSES
from crabmodels.thesis.parameters import parameter_set
from crabmodels.thesis.regimes import BIRTH_RATES, COEXISTENCE, regime, special_points, thresholds

_READINGS = {
    "listing": "Listing",
    "table_2_2": "Table 2.2",
    "table_2_3": "Table 2.3",
    "captions": "Captions",
    "as_captioned": "Tables 2.3, 3.1",
}


@cache
def reading(response: str, name: str = "listing", **changes: float) -> Model:
    """Return a model with one of the four sets, or with the mixture that Figures 3.1-3.4 cite."""
    if name != "as_captioned":
        return RESPONSES[response](name, **changes)
    # Table 3.1 departs from Table 2.3 in these two values only, and has them as the captions do.
    table_3_1 = {key: parameter_set("captions")[key] for key in ("gamma1", "gamma3")}
    return RESPONSES[response]("table_2_3", **table_3_1 | changes)


def attractors(model: Model) -> list[str]:
    """Name the stable equilibria."""
    return sorted(regime(each.state) for each in equilibria(model) if each.stable)


@cache
def stages(model: Model) -> list[tuple[float, float, list[str]]]:
    """Divide the birth rates into ranges (low, high, names of the stable equilibria)."""
    changes = (point.parameter for point in special_points(model) if point.kind != "neutral_saddle")
    ranges = pairwise(sorted({*BIRTH_RATES, *changes}))
    runs = groupby(ranges, lambda ends: attractors(model.with_parameters(nu1=sum(ends) / 2)))
    return [(run[0][0], run[-1][1], names) for names, group in runs for run in [list(group)]]


def bistable_range(model: Model) -> tuple[float, float] | None:
    """Return the least and greatest birth rates at which two equilibria are stable, if any."""
    both = [(low, high) for low, high, names in stages(model) if len(names) > 1]
    return (both[0][0], both[-1][1]) if both else None


def measured_slope(model: Model, step: float = 1e-7) -> float:
    """Measure nu1'(0) on the coexistence branch, along which W = epsilon s to first order."""
    star = thresholds(model)[0]
    adults, shift = min(
        (each.state[2], shift)
        for shift in (-step, step)
        for each in equilibria(model.with_parameters(nu1=star + shift))
        if regime(each.state) == COEXISTENCE
    )
    return float(model.parameters["epsilon"] * shift / adults)


def comparison(response: str, **changes: float) -> Table:
    """Tabulate the thresholds, the slope and any bistability under every reading."""
    rows = []
    for name, title in _READINGS.items():
        model = reading(response, name, **changes)
        (star, _, tilde), formulas = thresholds(model), predicted(model)
        values = model.parameters["nu2"], formulas["nu2"], formulas["slope"], star, tilde
        rows.append([title, *values, bistable_range(model) or "none"])
    symbols = [r"$\nu_2$", r"$\nu_2^*$", r"$\nu_1'(0)$", r"$\nu_1^*$", r"$\tilde\nu_1$"]
    return Table(["Parameters", *symbols, r"Bistable $\nu_1$"], rows)

"""The three long-run outcomes of (3.40), and the birth rates that divide them."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crabmodels.dynamics.diagram import bifurcation_diagram
from crabmodels.dynamics.model import Model
from crabmodels.dynamics.simulation import simulate
from crabmodels.dynamics.steady import equilibria

NOTHING, BIVALVES_ALONE, COEXISTENCE, CRABS_ALONE = (
    "no crabs and no bivalves",
    "bivalves alone",
    "coexistence",
    "crabs alone",
)
BIRTH_RATES = (0, 20)
_LONG_RUN = 1e5  # Figure 3.6 is so near a threshold that it takes about 1e4 to settle


def regime(state: ArrayLike) -> str:
    """Name an equilibrium by who is present."""
    bivalves, *crabs = np.asarray(state) > 0
    if any(crabs):
        return COEXISTENCE if bivalves else CRABS_ALONE
    return BIVALVES_ALONE if bivalves else NOTHING


@cache
def special_points(model: Model) -> list[Any]:
    """Return the special points of the model's diagram in nu1."""
    return list(bifurcation_diagram(model, "nu1", BIRTH_RATES).points)


def thresholds(model: Model) -> list[float]:
    """Return the thesis's nu1*, nu1# and nu1~: the branch points, told apart by who is present."""
    found = {regime(p.state): p.parameter for p in special_points(model) if p.kind == "branch"}
    return [found.get(name, np.nan) for name in (BIVALVES_ALONE, NOTHING, CRABS_ALONE)]


def destination(model: Model, start: ArrayLike) -> np.ndarray:
    """Return the equilibrium at which a run settles."""
    end = simulate(model, start, [0, _LONG_RUN]).states[-1]
    for point in equilibria(model):
        if np.allclose(point.state, end, rtol=1e-4, atol=1e-10):
            return np.asarray(point.state)
    raise RuntimeError(f"the run has not settled at an equilibrium by time {_LONG_RUN:g}")

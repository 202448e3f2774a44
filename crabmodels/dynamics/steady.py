"""Every non-negative equilibrium of a rational model."""

from dataclasses import dataclass

import numpy as np
from flint import arb, ctx
from numpy.typing import NDArray

from crabmodels.display import Table, Tabulated
from crabmodels.dynamics.exact import spectrum
from crabmodels.dynamics.exact.chains import chains, continuum
from crabmodels.dynamics.exact.polynomials import Point, evaluator
from crabmodels.dynamics.exact.system import System
from crabmodels.dynamics.model import Model


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A state at which every rate is zero.

    `stable` says that every eigenvalue has a negative real part, and is decided before
    rounding. `residual` is the largest rate at the state as rounded to floats.
    """

    state: NDArray[np.float64]
    eigenvalues: NDArray[np.complex128]
    stable: bool
    residual: float


class Equilibria(Tabulated, list[Equilibrium]):
    """A list of equilibria that shows itself as a table."""

    def __init__(self, model: Model, found: list[Equilibrium]) -> None:
        super().__init__(sorted(found, key=lambda each: each.state.tolist()))
        self.model = model

    def table(self) -> Table:
        """One row for each equilibrium."""
        rows = [[*each.state, each.stable, each.eigenvalues] for each in self]
        return Table([*self.model.states, "stable", "eigenvalues"], rows)


def equilibria(model: Model) -> Equilibria:
    """Find every equilibrium with no negative state, sorted by state, without a guess.

    States that are zero are exactly zero, and the others are right to the last digit.
    A model that is not rational, has a continuum of equilibria or is past the size limit
    raises ValueError.

    >>> from crabmodels import xu
    >>> [(round(float(e.state[1]), 4), e.stable) for e in equilibria(xu.model(x=1, p=100))]
    [(0.0, False), (0.3373, True), (2.9087, False), (16.3476, True)]
    """
    system = System(model, {})
    with ctx.workprec(system.bits):
        return Equilibria(model, [_described(system, point) for point in solutions(system)])


def solutions(system: System, *, interior: bool = False) -> list[Point]:
    """Return the equilibria as balls."""
    found: list[Point] = []
    for chain in chains(system, system.tops, 0, interior=interior):
        if not chain.free:
            found += filter(chain.admits, chain.lift())
        elif not chain.is_void():
            raise continuum()
    return sorted(found, key=lambda point: [value.mid() for value in point])


def _described(system: System, point: Point) -> Equilibrium:
    state = np.array([float(value) for value in point[: system.n]])
    rounded = [*map(arb, state.tolist()), arb(0)]
    rates = zip(system.tops, system.denominators, strict=True)
    residual = max(abs(float(evaluator(top)(rounded) / below(rounded))) for top, below in rates)
    both = spectrum.polynomials(jacobian := system.jacobian(point))
    zeros = spectrum.zero_roots(c.contains(0) for c in both[0])
    return Equilibrium(
        state, spectrum.eigenvalues(jacobian, zeros), spectrum.is_stable(both), residual
    )

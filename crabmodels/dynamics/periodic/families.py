"""The families of cycles that are born at the Hopf points of a diagram."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from crabmodels.display import Table, Tabulated, number, progress
from crabmodels.dynamics.diagram import Diagram
from crabmodels.dynamics.hopf import on_the_axis
from crabmodels.dynamics.periodic.births import Birth
from crabmodels.dynamics.periodic.collocation import NoConvergence
from crabmodels.dynamics.periodic.continuation import NEUTRAL, Member, follow
from crabmodels.dynamics.periodic.field import Array

_MOST_CYCLES = 2000  # in one family
_ENDS = {
    "edge": "it reaches the edge of the range",
    "hopf": "it shrinks to a Hopf point",
    "infinite_period": "its period grows without bound",
    "extinction": "a population dies out",
}


@dataclass(frozen=True, eq=False)
class CyclePoint:
    """A cycle whose `kind` is "fold" or "period_doubling", with each state's range on it."""

    kind: str
    parameter: float
    period: float
    minimum: Array
    maximum: Array


@dataclass(frozen=True, repr=False, eq=False)
class Family(Tabulated):
    """Cycles in order from a Hopf point, which is listed as a cycle of no size.

    `parameter`, `period` and `stable` have a value for each cycle, and `minimum` and `maximum`
    a row. `end` is "edge" (of the range), "hopf", "infinite_period" (the period grows while the
    parameter stands still, to five digits) or "extinction" (it joins a cycle that lacks a
    population). It is "failed" if the family goes on but could not be followed, as at a centre.
    `reason` says the same in words.
    """

    diagram: Diagram
    parameter: Array
    period: Array
    stable: NDArray[np.bool_]
    minimum: Array
    maximum: Array
    points: list[CyclePoint]
    end: str
    reason: str

    def table(self) -> Table:
        """The family's start, its special points and its end."""
        return Families(self.diagram, [self]).table()


class Families(Tabulated, list[Family]):
    """A list of families that shows itself as a table."""

    def __init__(self, diagram: Diagram, found: list[Family]) -> None:
        super().__init__(found)
        self.diagram = diagram

    def table(self) -> Table:
        """Each family's start, its special points and its end."""
        rows: list[list[object]] = []
        for i, family in enumerate(self, 1):
            rows.append([i, "born at a Hopf point", family.parameter[0], family.period[0]])
            rows += [[i, p.kind.replace("_", " "), p.parameter, p.period] for p in family.points]
            rows.append([i, family.reason, family.parameter[-1], family.period[-1]])
        symbol = self.diagram.model.symbols[self.diagram.parameter]
        return Table(["family", "what happens", symbol, "period"], rows, 5)


def cycles(diagram: Diagram) -> Families:
    """Follow the family of cycles, stable or not, that is born at each Hopf point of a diagram.

    A family that joins two Hopf points is given once. This is continuation, and unlike the
    diagram it is not complete: it misses cycles that no Hopf point in the range leads to, such
    as those born at a period doubling. A family that cannot be followed to its end warns.

    >>> from crabmodels import bifurcation_diagram, thesis
    >>> hungry = thesis.dimensional(a=43, a_prime=144)
    >>> (family,) = cycles(bifurcation_diagram(hungry, "n", (1, 5)))
    >>> family.parameter[[0, -1]].round(4).tolist(), family.end
    ([2.7667, 3.9652], 'hopf')
    """
    if not isinstance(diagram, Diagram):
        raise ValueError(
            f"cycles needs the result of bifurcation_diagram, not a {type(diagram).__name__}"
        )
    births = [
        Birth(diagram, point, 2 * np.pi / point.eigenvalues[pair].imag)
        for point in diagram.points
        if point.kind == "hopf"
        for pair in on_the_axis(point.eigenvalues)
    ]
    found: dict[Birth | None, Family] = {}
    reached = set()
    for birth in births:
        if birth not in reached:
            family, last = _family(birth, births)
            found.pop(last, None)  # if it failed from that end, it is whole from this one
            found[birth] = family
            reached.add(last)
    for family in found.values():
        if family.end == "failed":
            first, stop = (number(value, 6) for value in family.parameter[[0, -1]])
            where = f"The cycles born at {diagram.parameter} = {first} stop short at {stop}"
            warnings.warn(f"{where}, {family.reason}.", RuntimeWarning, stacklevel=2)
    return Families(diagram, list(found.values()))


def _family(birth: Birth, births: list[Birth]) -> tuple[Family, Birth | None]:
    """Follow one family. Return it, and the Hopf point that it ends at if the diagram has it."""
    members: list[Member] = []
    try:
        end = _collect(birth, members)
        reason = _ENDS[end]
    except NoConvergence as error:
        end, reason = "failed", f"not followed further: {error}"

    last = next((each for each in births if end == "hopf" and each.is_inside(members[-1])), None)
    while last and len(members) > 1 and members[-1].nearness < NEUTRAL:
        members.pop()  # too near the Hopf point for its stability to be told

    def hopf_row(at: Birth, neighbours: list[Member]) -> tuple:
        stable = any(member.stable for member in neighbours)
        return at.point.parameter, at.period, stable, at.point.state, at.point.state

    rows = [hopf_row(birth, members[:1])]
    rows += [(m.loop.parameter, m.loop.period, m.stable, m.minimum, m.maximum) for m in members]
    if last:
        rows.append(hopf_row(last, members[-1:]))
    parameter, period, stable, minimum, maximum = map(np.array, zip(*rows, strict=True))
    points = [
        CyclePoint(m.kind, float(m.loop.parameter), m.loop.period, m.minimum, m.maximum)
        for m in members
        if m.kind in ("fold", "period_doubling")
    ]
    family = Family(birth.diagram, parameter, period, stable, minimum, maximum, points, end, reason)
    return family, last


def _collect(birth: Birth, members: list[Member]) -> str:
    """Append the family's members, which are kept if it fails, and return how it ends."""
    first, bounds = birth.first(), birth.diagram.bounds
    if not bounds[0] <= first.loop.parameter <= bounds[1]:
        return "edge"
    members.append(first)
    for member in progress(follow(first, bounds), f"cycles from {number(birth.point.parameter)}"):
        members.append(member)
        if member.kind != "edge" and (end := _limit(members, bounds)):
            return end
        if len(members) > _MOST_CYCLES:
            raise NoConvergence(f"there is no end in {_MOST_CYCLES} steps")
    return "edge"


def _limit(members: list[Member], bounds: tuple[float, float]) -> str | None:
    """Name the end that a family is closing in on, from the steps since its parameter stopped."""
    last, (low, high) = members[-1], bounds
    value, field = last.loop.parameter, last.loop.field
    large = min(last.unit, abs(value)) if low * high > 0 else last.unit
    still = max(3e-5 * large, 1e-9 * abs(value))
    size = np.maximum(abs(last.minimum), abs(last.maximum)) + 1e-300
    size[field.live] = np.maximum(size[field.live], last.loop.scale * ~field.logs)
    swing = ((last.maximum - last.minimum) / size).max()
    populations = np.array(field.live)[field.logs]
    for steps, earlier in enumerate(reversed(members)):
        if abs(earlier.loop.parameter - value) > still:
            break
        slowing = last.loop.period / earlier.loop.period
        shift = np.maximum(abs(earlier.minimum - last.minimum), abs(earlier.maximum - last.maximum))
        # The period also grows for a while in a canard explosion, but the cycle grows with it,
        # and the parameter is still beside the Hopf point.
        same_shape = (shift <= size * swing / 100).all()
        travelled = abs(members[0].loop.parameter - value) > last.unit / 10
        if (slowing > 1.3 and same_shape) or (slowing > 100 and travelled):
            return "infinite_period"
        if abs(slowing - 1) < 1e-3 and last.nearness < 1e-4:
            if (last.loop.swing < earlier.loop.scale / 3).all():
                return "hopf"
            if (last.maximum < earlier.maximum / 30)[populations].any():
                return "extinction"
        if steps == 25 and all(each.nearness < NEUTRAL for each in members[-25:]):
            raise NoConvergence("the orbits are neutral, and the parameter does not move")
    return None

"""Cut solution curves into smooth arcs, and find where the arcs meet.

A curve is a chain with one free variable. Between two roots of the chain's edge polynomials
its solutions keep their number and their order, so an arc is an interval and an index, and
needs no path following. An arc's end is a limit, taken by solving very near it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np
from flint import arb, ctx
from numpy.typing import NDArray

from crabmodels.display import number, progress
from crabmodels.dynamics.exact.chains import Chain, chains, continuum
from crabmodels.dynamics.exact.polynomials import Point, Poly, height, univariate
from crabmodels.dynamics.exact.roots import positive_roots
from crabmodels.dynamics.exact.system import MAX_CURVE_WORK, System

Array = NDArray[np.float64]
Tests = Callable[[Chain, Point], list[Poly] | None]

_INSIDE = 0.4817365409321  # a place along an arc that no symmetry of a model will single out
_NEAR, _NEARER = 100, 200  # an end is approached to within 2**-100, then 2**-200


@dataclass(frozen=True, eq=False)
class Arc:
    """Solution `index` of the `count` that a chain has while its free variable is in a range."""

    chain: Chain
    low: arb
    high: arb
    index: int
    count: int

    def at(self, t: arb, bits: int = 0) -> Point:
        """Return the point at a fraction t of the way along."""
        for precision in (bits or ctx.prec, 2 * ctx.prec, 8 * ctx.prec):
            place = _between(self.low, self.high, t)
            with ctx.workprec(precision):
                points = self.chain.lift(place)
            if len(points) == self.count and _is_sharp(points[self.index]):
                return points[self.index]
        raise RuntimeError("the solutions of this model are too close together to tell apart")

    @cached_property
    def inside(self) -> Point:
        """A point of the arc at which nothing special happens."""
        return self.at(arb(_INSIDE))

    @cached_property
    def ends(self) -> tuple["End", "End"]:
        """The limits at `low` and at `high`."""
        gaps = [arb(2) ** -_NEAR, arb(2) ** -_NEARER]
        return End(self, *map(self.at, gaps)), End(self, *(self.at(1 - gap) for gap in gaps))


@dataclass(frozen=True, eq=False)
class End:
    """The limit of an arc, seen from two points that close in on it."""

    arc: Arc
    near: Point
    nearer: Point

    def vanishing(self, quantities: Callable[[Point], Sequence[arb]]) -> list[bool]:
        """Say which of some quantities tend to zero here."""
        pairs = zip(quantities(self.near), quantities(self.nearer), strict=True)
        return [bool(b.contains(0) or 256 * abs(b) < abs(a)) for a, b in pairs]

    @cached_property
    def place(self) -> Array:
        """The states and parameters in the limit."""
        system = self.arc.chain.system
        near, nearer = (np.abs(_floats(system, each)) for each in (self.near, self.nearer))
        place = np.where(256 * nearer < near, 0, _floats(system, self.nearer))
        return np.where(nearer > 256 * near, np.inf, place)

    @cached_property
    def is_open(self) -> bool:
        """Whether the limit is no equilibrium, being at infinity or where a rate is undefined."""
        bottoms = self.arc.chain.system.denominators
        poles = self.vanishing(lambda point: [bottom(point) for bottom in bottoms])
        return any(poles) or not np.isfinite(self.place).all()

    def is_singular(self) -> bool:
        """Whether the Jacobian lacks full rank even with the parameters' columns."""
        system = self.arc.chain.system
        return all(self.vanishing(lambda point: minors(system, point)))


def minors(system: System, point: Point) -> list[arb]:
    """Return the largest minors of the derivatives by the states and the parameters."""
    return [system.jacobian(point, c).det() for c in combinations(range(system.spare), system.n)]


def _floats(system: System, point: Point) -> Array:
    shifted = (point[v] + shift for v, shift in zip(system.ranges, system.shifts, strict=True))
    values = (*point[: system.n], *shifted)
    return np.array([0.0 if value.contains(0) else float(value) for value in values])


def _is_sharp(point: Point) -> bool:
    return all(value.is_exact() or value.rel_accuracy_bits() > 60 for value in point)


def _between(low: arb, high: arb, t: arb) -> arb:
    return (low + ((high - low) * t if high.is_finite() else (low + 1) * t / (1 - t))).mid()


def trace(system: System, equations: Sequence[Poly], tests: Tests) -> list[Arc]:
    """Find every non-negative arc in range, cut wherever one of its `tests` is zero.

    `tests` gives those polynomials for the arc through a point, or None to drop the arc.
    """
    found: list[Arc] = []
    curves = list(chains(system, equations, 1))
    if any(len(chain.free) > 1 and not chain.is_void() for chain in curves):
        raise continuum(" within the range")
    system.allowance += MAX_CURVE_WORK
    for chain in progress([chain for chain in curves if len(chain.free) == 1], "curves"):
        found += _cut(chain, list(_smooth_arcs(chain)), tests)
    return found


def _roots(chain: Chain, polys: Sequence[Poly], windows: Sequence[tuple[arb, arb]]) -> list[arb]:
    distinct: list[arb] = []
    for poly in polys:
        chain.system.spend(100 * int(poly.total_degree()) ** 2 * (1 + height(poly) / 64))
        roots = positive_roots(univariate(poly, chain.free[0]), windows)
        distinct += [root for root in roots if not any(map(root.overlaps, distinct))]
    return sorted(distinct, key=arb.mid)


def _smooth_arcs(chain: Chain) -> Iterator[Arc]:
    system = chain.system
    limits = [system.gens[v] * end.q - end.p for v, ends in system.ranges.items() for end in ends]
    edges = [*chain.edges(), *map(chain.shadow, limits)]
    for low, high in pairwise([arb(0), *_roots(chain, edges, ()), arb("inf")]):
        points = chain.lift(_between(low, high, arb(_INSIDE)))
        for index, point in enumerate(points):
            if chain.admits(point):
                yield Arc(chain, low, high, index, len(points))


def _cut(chain: Chain, arcs: list[Arc], tests: Tests) -> Iterator[Arc]:
    wanted = [(arc, polys) for arc in arcs if (polys := tests(chain, arc.inside)) is not None]
    distinct = {id(poly): poly for _, polys in wanted for poly in polys}
    shadows = [chain.shadow(poly) for poly in distinct.values()]
    roots = _roots(chain, shadows, [(arc.low, arc.high) for arc, _ in wanted])
    for arc, _ in wanted:
        cuts = [root for root in roots if arc.low < root < arc.high]
        for low, high in pairwise([arc.low, *cuts, arc.high]):
            piece = Arc(chain, low, high, arc.index, arc.count) if cuts else arc
            _require_motion(piece)
            yield piece


def _require_motion(arc: Arc) -> None:
    """An arc along which no parameter changes is a continuum of equilibria."""
    system = arc.chain.system
    if all(arc.inside[v].overlaps(arc.ends[0].near[v]) for v in system.ranges):
        values = ", ".join(map(number, _floats(system, arc.inside)[system.n :]))
        raise continuum(f" at the parameter value {values}")


def junctions(arcs: Sequence[Arc]) -> list[list[End]]:
    """Group the ends that are equilibria by the place that they share."""
    groups: list[list[End]] = []
    for end in (end for arc in arcs for end in arc.ends if not end.is_open):
        for group in groups:
            if (abs(group[0].place - end.place) <= 1e-12 * abs(end.place)).all():
                group.append(end)
                break
        else:
            groups.append([end])
    return groups


def paths(arcs: Sequence[Arc], meetings: list[list[End]]) -> Iterator[list[tuple[Arc, Array]]]:
    """Join the arcs of each chain into paths, and give each arc's points along its path."""
    partner = {}
    for ends in meetings:
        for end in ends:
            same = [other for other in ends if other.arc.chain is end.arc.chain]
            if len(same) == 2:
                partner[end] = same[same[0] is end]
    unvisited = set(arcs)
    # Loose ends come first, so that only a closed loop is entered in the middle.
    for start in sorted((end for arc in arcs for end in arc.ends), key=partner.__contains__):
        path, entry = [], start
        while entry and entry.arc in unvisited:
            unvisited.remove(arc := entry.arc)
            forward = entry is arc.ends[0]
            path.append((arc, _sample(arc)[:: 1 if forward else -1]))
            entry = partner.get(arc.ends[forward])  # type: ignore[assignment]
        if path:
            yield path


def _sample(arc: Arc) -> Array:
    """Pick enough points for a line through them to look smooth, on linear and log axes."""
    system = arc.chain.system
    points = {float(t): end.place for t, end in enumerate(arc.ends)}
    open_ends = {t for t, end in zip(points, arc.ends, strict=True) if end.is_open}
    known = np.array([*points.values(), _floats(system, arc.inside)])
    bounded = np.isfinite(known).all(axis=0)
    logged = bounded & (known > 0).all(axis=0)
    extent = np.where(bounded, np.ptp(known, axis=0) + 1e-9 * abs(known[2]) + 1e-300, 1)
    decades = np.maximum(np.ptp(np.log(known[:, logged]), axis=0), 1)

    def view(t: float) -> Array:
        if t not in points:
            points[t] = _floats(system, arc.at(arb(t), 192))
        linear = points[t] / extent
        linear[~bounded] = known[2, ~bounded] / (points[t] + known[2])[~bounded]
        return np.concatenate([linear, np.log(points[t][logged]) / decades])

    pending = [(0.0, view(0.0), 1.0, view(1.0))]
    while pending and len(points) < 2000:
        a, first, b, last = pending.pop(0)
        middle = view(t := (a + b) / 2)
        chord, offset = last - first, middle - first
        length = chord @ chord
        bend = offset @ offset - (offset @ chord) ** 2 / (length or 1)
        longest = 1 / 256 if {a, b} & open_ends else 1 / 4
        if (length > longest**2 or bend > 0.002**2) and b - a > 1e-14:
            pending += [(a, first, t, middle), (t, middle, b, last)]
    return np.array([points[t] for t in sorted(points) if t not in open_ends])

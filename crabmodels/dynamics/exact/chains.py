"""Split a polynomial system into triangular chains, by Wang's elimination method.

The non-negative orthant is taken face by face, with some states zero and the rest positive.
Each division by a leading coefficient has a twin case in which that coefficient is zero, so
no solution is lost, and each solution lies on exactly one chain.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

from flint import arb

from crabmodels.display import progress
from crabmodels.dynamics.exact.polynomials import (
    Point,
    Poly,
    coefficients,
    evaluator,
    univariate,
    variables,
)
from crabmodels.dynamics.exact.roots import common_roots, descartes, positive_roots
from crabmodels.dynamics.exact.system import System


@dataclass(frozen=True, eq=False)
class Chain:
    """Solutions in triangular form: each level fixes a variable, given those of later levels.

    The `zero` states vanish, the `free` variables are arbitrary, and nothing in `nonzero` may
    vanish. A level has one polynomial, unless the chain has no free variable.
    """

    system: System
    zero: tuple[int, ...]
    free: tuple[int, ...]
    nonzero: tuple[Poly, ...] = ()
    levels: tuple[tuple[int, list[Poly]], ...] = ()

    @cached_property
    def _solvers(self) -> list[tuple[int, Callable[[Point], Iterator[arb] | list[arb]]]]:
        # An irreducible polynomial has simple roots, for typical values of its free variables.
        return [
            (v, _solver(polys, v, variables(*polys) <= {v, *self.free}))
            for v, polys in reversed(self.levels)
        ]

    @cached_property
    def _conditions(self) -> list[Callable[[Point], arb]]:
        return [evaluator(poly) for poly in self.nonzero]

    def lift(self, *free: arb) -> list[Point]:
        """Solve the levels for given free variables, keeping the positive solutions in order."""
        given = dict(zip(self.free, free, strict=True))
        points = [[given.get(v, arb(0)) for v in range(self.system.spare + 1)]]
        for v, solve in self._solvers:
            points = [[*p[:v], root, *p[v + 1 :]] for p in points for root in solve(p)]
        return points

    def admits(self, point: Point) -> bool:
        """Whether a lifted point meets the chain's conditions and lies inside the ranges."""
        inside = all(arb(a) < point[v] < arb(b) for v, (a, b) in self.system.ranges.items())
        return inside and not any(condition(point).contains(0) for condition in self._conditions)

    def on_face(self, poly: Poly) -> Poly:
        """Set the zero states to zero."""
        return poly.subs(dict.fromkeys(self.zero, 0))

    def substituted(self, poly: Poly) -> Poly:
        """Put in the variables that the chain gives as ratios, clearing denominators."""
        poly = self.on_face(poly)
        for v, (level, *_) in self.levels:
            if level.degrees()[v] == 1:
                poly = self.system.resultant(poly, level, v)
        return poly

    def stripped(self, poly: Poly) -> Poly:
        """Divide out the factors that cannot vanish; a full factorisation can take minutes."""
        for factor in self.nonzero:
            while (parts := divmod(poly, factor))[1].is_zero() and not poly.is_zero():
                poly = parts[0]
        return poly.primitive()[1]

    def shadow(self, poly: Poly) -> Poly:
        """Return a polynomial in the free variables that is zero wherever `poly` turns zero.

        Where `poly` vanishes along a whole component of the chain, that component is left out.
        """
        system = self.system
        for candidate in (poly, poly - system.gens[system.spare]):
            result = self.on_face(candidate)
            for v, (level, *_) in self.levels:
                result = system.resultant(result, level, v)
            if not result.is_zero():
                break
        return next((c for c in coefficients(result, system.spare) if not c.is_zero()), system.one)

    def edges(self) -> list[Poly]:
        """Return polynomials in the free variables, away from which no solution comes or goes."""
        merging = [level.derivative(v) for v, (level, *_) in self.levels if level.degrees()[v] > 1]
        return [self.shadow(poly) for poly in progress([*self.nonzero, *merging], "borders")]

    def is_void(self) -> bool:
        """Whether, for typical free variables, every solution breaks one of the conditions.

        That is so when a power of the conditions' product reduces to zero by the levels.
        """
        typical = {v: 1_000_003 + 7919 * v * v for v in self.free}
        levels = [(v, level.subs(typical)) for v, (level, *_) in self.levels]
        squarings = math.prod(int(level.degrees()[v]) for v, level in levels).bit_length()
        product = self.system.one
        for factor in [*(poly.subs(typical) for poly in self.nonzero), *[None] * squarings]:
            product = self.system.times(product, product if factor is None else factor)
            for v, level in levels:
                product = _remainder(self.system, product, level, v).primitive()[1]
        return product.is_zero()


def _solver(
    polys: list[Poly], v: int, simple: bool
) -> Callable[[Point], Iterator[arb] | list[arb]]:
    if variables(*polys) == {v}:
        roots = positive_roots(univariate(polys[0], v))
        return lambda _: roots
    rows = [[evaluator(c) for c in coefficients(poly, v)] for poly in polys]
    return lambda point: common_roots([[c(point) for c in row] for row in rows], simple)


def continuum(where: str = "") -> ValueError:
    """Make the refusal of a model whose equilibria are not isolated."""
    return ValueError(
        f"the model has a continuum of equilibria{where}, so they cannot be listed. If a total "
        "is conserved, use it to remove a state; otherwise avoid these parameter values."
    )


def chains(
    system: System,
    equations: Sequence[Poly],
    dimension: int,
    *,
    interior: bool = False,
    parameters_last: bool = False,
) -> Iterator[Chain]:
    """Yield the chains with at least `dimension` free variables, on every face or the interior."""
    search = _Search(system, dimension, parameters_last)
    for size in range(1 if interior else system.n + 1):
        for zero in combinations(range(system.n), size):
            face = Chain(system, zero, tuple(v for v in range(system.spare) if v not in zero))
            conditions = [*map(face.on_face, system.bottoms), *(system.gens[v] for v in face.free)]
            if start := search.requiring(face, conditions):
                yield from search.split(start, [], [face.on_face(each) for each in equations])


@dataclass(frozen=True)
class _Search:
    system: System
    dimension: int
    parameters_last: bool

    def requiring(self, chain: Chain, conditions: Sequence[Poly]) -> Chain | None:
        """Add conditions that must not vanish, or return None if one is zero."""
        nonzero = list(chain.nonzero)
        for poly in conditions:
            if poly.is_zero():
                return None
            nonzero += [factor for factor in self.system.factors(poly) if factor not in nonzero]
        return replace(chain, nonzero=tuple(nonzero))

    def may_vanish(self, chain: Chain, factor: Poly) -> bool:
        """An irreducible factor cannot, if it has one sign or no root in a parameter's range."""
        if factor in chain.nonzero or len({c > 0 for c in factor.coeffs()}) == 1:
            return False
        v, *others = variables(factor)
        if others or v not in self.system.ranges:
            return True
        return descartes(univariate(factor, v), *self.system.ranges[v]) > 0

    def split(
        self, chain: Chain, known: list[Poly], new: list[Poly], v: int | None = None
    ) -> Iterator[Chain]:
        """Solve the irreducible equations `known` together with `new`, one factor at a time."""
        new = sorted((poly for poly in new if not poly.is_zero()), key=len)
        if len(chain.free) - min(len(known) or len(new[:1]), 2) < self.dimension:
            return
        if not new:
            yield from self.eliminate(chain, known, v) if known else [chain]
            return
        factors = [f for f in self.system.factors(new[0]) if self.may_vanish(chain, f)]
        if any(factor in known for factor in factors):
            yield from self.split(chain, known, new[1:], v)
            return
        for i, factor in enumerate(factors):
            case = replace(chain, nonzero=(*chain.nonzero, *factors[:i]))
            yield from self.split(case, [*known, factor], new[1:], v)

    def eliminate(self, chain: Chain, equations: list[Poly], v: int | None) -> Iterator[Chain]:
        """Take one step towards removing `v`, or else the variable that is cheapest to remove."""
        system = self.system
        v, pivot = self.pivot(chain, equations, v)
        rest = [poly for poly in equations if v not in variables(poly)]
        others = [poly for poly in equations if v in variables(poly) and poly is not pivot]
        *lower, leading = coefficients(pivot, v)
        free = tuple(w for w in chain.free if w != v)
        if len(lower) > 1 and others and len(free) == 1:
            # Two plane curves meet in finitely many points, which resultants find at once.
            done = replace(chain, free=free, levels=(*chain.levels, (v, [pivot, *others])))
            yield from self.split(done, rest, [system.resultant(p, pivot, v) for p in others])
            return
        reduced = pivot - leading * system.gens[v] ** len(lower)
        yield from self.split(chain, rest + others, [leading, reduced])
        case = self.requiring(chain, [leading])
        if case is None or any(poly in case.nonzero for poly in rest):
            return
        if len(lower) > 1 and others:
            remainders = [_remainder(system, poly, pivot, v) for poly in others]
            yield from self.split(case, [*rest, pivot], remainders, v)
            return
        moved = [poly for poly in case.nonzero if len(lower) == 1 and v in variables(poly)]
        kept = tuple(poly for poly in case.nonzero if poly not in moved)
        case = replace(case, free=free, nonzero=kept, levels=(*chain.levels, (v, [pivot])))
        if case := self.requiring(case, [system.resultant(poly, pivot, v) for poly in moved]):
            yield from self.split(case, rest, [system.resultant(p, pivot, v) for p in others])

    def pivot(self, chain: Chain, equations: list[Poly], v: int | None) -> tuple[int, Poly]:
        """Prefer a low degree, then the least growth in the other equations."""

        def cost(choice: tuple[int, Poly]) -> tuple[float, ...]:
            w, pivot = choice
            others = [int(p.degrees()[w]) for p in equations if p is not pivot]
            growth = sum(others) * math.log(1 + len(pivot)) * int(pivot.total_degree())
            late = self.parameters_last and w in self.system.ranges
            return late, w != v, int(pivot.degrees()[w]), growth, len(pivot), -w

        return min(((w, poly) for poly in equations for w in variables(poly)), key=cost)


def _remainder(system: System, poly: Poly, divisor: Poly, v: int) -> Poly:
    """Pseudo-divide: the remainder after scaling by the divisor's leading coefficient."""
    *lower, leading = coefficients(divisor, v)
    while (gap := poly.degrees()[v] - len(lower)) >= 0:
        top = coefficients(poly, v)[-1] * system.gens[v] ** gap
        poly = system.times(poly, leading) - system.times(top, divisor)
    return poly

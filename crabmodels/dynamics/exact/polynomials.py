"""Operations on FLINT's integer polynomials."""

import math
from collections.abc import Callable
from operator import mul
from typing import Any, TypeAlias

from flint import arb, fmpz_mpoly, fmpz_poly

from crabmodels.display import progress

Poly: TypeAlias = fmpz_mpoly
Point: TypeAlias = list[arb]  # the states, then the varying parameters


def height(poly: Poly) -> int:
    """Return the number of bits in the largest coefficient."""
    return max((each.bit_length() for each in poly.coeffs()), default=0)


def variables(*polys: Poly) -> set[int]:
    """Return the variables that occur."""
    return {v for poly in polys for v, degree in enumerate(poly.degrees()) if degree > 0}


def coefficients(poly: Poly, v: int) -> list[Poly]:
    """Split a polynomial by powers of `v`, lowest first."""
    found, generator = [], poly.context().gen(v)
    while not poly.is_zero():
        found.append(poly.subs({v: 0}))
        poly = (poly - found[-1]) / generator
    return found


def univariate(poly: Poly, v: int) -> fmpz_poly:
    """Convert a polynomial in `v` alone."""
    terms = {powers[v]: value for powers, value in poly.terms()}
    return fmpz_poly([terms.get(i, 0) for i in range(poly.degrees()[v] + 1)])


def evaluator(poly: Poly) -> Callable[[Point], arb]:
    """Prepare a polynomial for evaluation at balls, its highest variable inside FLINT."""
    degrees = poly.degrees()
    main = degrees.index(max(degrees))
    groups: dict[tuple[Any, ...], fmpz_poly] = {}
    for powers, value in poly.terms():
        others = tuple((v, int(power)) for v, power in enumerate(powers) if power and v != main)
        groups.setdefault(others, fmpz_poly())[int(powers[main])] = value

    def evaluate(point: Point) -> arb:
        total = arb(0)
        for others, inner in groups.items():
            term = inner(point[main])
            for v, power in others:
                term *= point[v] if power == 1 else point[v] ** power
            total += term
        return total

    return evaluate


def dense_resultant(a: Poly, b: Poly, v: int) -> Poly:
    """Eliminate `v`, up to sign, by subresultants.

    This is Algorithm 3.3.7 of Cohen's "Course in Computational Algebraic Number Theory", with
    the other variables packed into one. With few variables it is many times faster than FLINT's
    routine for sparse polynomials.
    """
    shape = [degree + 1 for degree in resultant_degrees(a, b, v)]
    strides = [math.prod(shape[:w]) for w in range(len(shape))]

    def packed(poly: Poly) -> fmpz_poly:
        result = fmpz_poly()
        for powers, value in poly.terms():
            result[int(sum(map(mul, powers, strides)))] = value
        return result

    rows = ([packed(c) for c in coefficients(poly, v)] for poly in (a, b))
    low, high = sorted(rows, key=len)
    g = h = fmpz_poly([1])
    for _ in progress(range(len(low) - 1), "eliminating"):
        if len(low) < 2:
            break
        gap = len(high) - len(low)
        divisor = g * h**gap
        high, low = low, [c // divisor for c in _pseudo_remainder(high, low)]
        g = high[-1]
        h = g**gap // h ** (gap - 1) if gap else h
    result = low[0] ** (len(high) - 1) // h ** (len(high) - 2) if low else fmpz_poly()
    places = list(zip(strides, shape, strict=True))
    terms = enumerate(result.coeffs())
    return a.context().from_dict({tuple(i // s % n for s, n in places): c for i, c in terms if c})


def resultant_degrees(a: Poly, b: Poly, v: int) -> list[int]:
    """Bound the degree in each variable of the resultant that eliminates `v`."""
    m, k = a.degrees()[v], b.degrees()[v]
    pairs = enumerate(zip(a.degrees(), b.degrees(), strict=True))
    return [0 if w == v else int(k * i + m * j) for w, (i, j) in pairs]


def _pseudo_remainder(high: list[fmpz_poly], low: list[fmpz_poly]) -> list[fmpz_poly]:
    *rest, leading = low
    window, scale = high[-len(rest) :], fmpz_poly([1])
    for c in reversed(high[: -len(rest)]):
        *kept, top = c * scale, *window
        window = [x * leading - top * y for x, y in zip(kept, rest, strict=True)]
        scale *= leading
    while window and window[-1].is_zero():
        window.pop()
    return window

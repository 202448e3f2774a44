"""Positive real roots: of integer polynomials exactly, and of polynomials with ball coefficients.

FLINT finds all complex roots at once, which takes too long at the degrees that Hopf points
reach, or for tight clusters. So beyond cubics, roots are isolated here by Descartes' rule.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import pairwise

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly, fmpz_poly


def squarefree(poly: fmpz_poly) -> fmpz_poly:
    """Return the polynomial with each root once."""
    return poly // poly.gcd(poly.derivative()) if poly.degree() > 0 else poly


def descartes(poly: fmpz_poly, low: fmpq, high: fmpq) -> int:
    """Bound the number of roots strictly between two fractions. A bound of 0 or 1 is exact."""
    unit = fmpq_poly(poly)(fmpq_poly([low, high - low])).numer()
    signs = [c > 0 for c in fmpz_poly(unit.coeffs()[::-1])(fmpz_poly([1, 1])).coeffs() if c]
    return sum(a != b for a, b in pairwise(signs))


def positive_roots(poly: fmpz_poly, windows: Sequence[tuple[arb, arb]] = ()) -> list[arb]:
    """Return the distinct positive roots in order: at least those that lie in the windows."""
    poly = squarefree(poly)
    poly = poly if poly[0] else poly.right_shift(1)
    sizes = [c.bit_length() for c in poly.coeffs()]
    if len(sizes) < 2:
        return []
    if len(sizes) == 2:
        return [arb(root) for root in [fmpq(-poly[0], poly[1])] if root > 0]
    found, pending = [], [(fmpq(2) ** -_log_bound(sizes), fmpq(2) ** _log_bound(sizes[::-1]))]
    while pending:
        low, high = pending.pop()
        if windows and all(arb(high) < a or arb(low) > b for a, b in windows):
            continue
        count, octaves = descartes(poly, low, high), (high / low).floor().bit_length() - 1
        if count == 1 and octaves < 2 and poly(low) and poly(high):
            found.append(_refined(poly, low, high))
        elif count:
            middle = low * 2 ** (octaves // 2) if octaves >= 2 else (low + high) / 2
            found += [arb(middle)] if poly(middle) == 0 else []
            pending += [(low, middle), (middle, high)]
    return sorted(found, key=arb.mid)


def _log_bound(sizes: list[int]) -> int:
    """Give Fujiwara's bound on the roots as a power of two, from bit lengths, highest first."""
    return 2 + max((size - sizes[0]) // i + 1 for i, size in enumerate(sizes[1:], 1) if size)


def _value(poly: fmpz_poly, at: arb, bits: int) -> arb:
    """Evaluate at an exact point, with as much precision as `bits` correct bits take."""
    precision = 2 * bits + 128
    while True:
        with ctx.workprec(precision):
            value = poly(at)
        if value.is_exact() or value.rel_accuracy_bits() >= bits:
            return value
        precision *= 2


def _refined(poly: fmpz_poly, start: fmpq, end: fmpq) -> arb:
    """Narrow a bracket to the working precision, by Abbott's quadratic interval refinement."""
    goal, step = ctx.prec, 2
    with ctx.workprec(4 * goal + start.height_bits() + end.height_bits()):
        low, high = arb(start), arb(end)
        while (known := low.union(high).rel_accuracy_bits()) < goal:
            step = min(step, max(goal - known, 0) + 2)
            left, right = (_value(poly, at, step + 8) for at in (low, high))
            # Cut the bracket into 2**step cells, and try the one that the secant points to.
            cell = (high - low) / 2**step
            a = (
                low + cell * min((left / (left - right) * 2**step).mid().floor(), 2**step - 1)
            ).mid()
            b = (a + cell).mid()
            below, above = (_value(poly, at, 2) * left for at in (a, b))
            if below.is_zero() or above.is_zero():
                return a if below.is_zero() else b
            if below > 0 and above < 0:
                low, high, step = a, b, 2 * step
            else:
                low, high = (low, a) if below < 0 else (b, high)
                step = max(step // 2, 1)
        return low.union(high)


def _trimmed(coefficients: Sequence[arb]) -> arb_poly:
    kept = [arb(0) if c.contains(0) else c for c in coefficients]
    return arb_poly(kept)


def _gcd(a: arb_poly, b: arb_poly) -> arb_poly:
    while b.length():
        a, b = b, _trimmed((a % b).coeffs())
    return a


def common_roots(polys: Sequence[Sequence[arb]], simple: bool) -> Iterator[arb]:
    """Yield, in order, the distinct positive roots that lists of ball coefficients share.

    Looking for repeated roots costs precision, so it is skipped if they are known to be `simple`.
    """
    poly = reduce(_gcd, map(_trimmed, polys))
    if poly.degree() > 1 and not simple:
        poly //= _gcd(poly, poly.derivative())
    if poly.degree() == 1:
        roots = [-poly[0] / poly[1]]
    else:
        # Solve the midpoints' polynomial exactly, then widen each root by a Newton step.
        centres = fmpq_poly([fmpq(m) * fmpq(2) ** e for m, e in map(_dyadic, poly.coeffs())])
        slope = poly.derivative()
        roots = [r + arb(0, 2 * (poly(r) / slope(r)).abs_upper()) for r in _real(centres.numer())]
    return (root for root in roots if root > 0)


def _real(poly: fmpz_poly) -> list[arb]:
    if poly.degree() > 3:
        return positive_roots(poly)
    return sorted((r.real for r, _ in poly.complex_roots() if r.imag.is_zero()), key=arb.mid)


def _dyadic(ball: arb) -> tuple[int, int]:
    return ball.mid().man_exp()

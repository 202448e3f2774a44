"""Stability from two polynomials: one whose roots are the eigenvalues, one their sums in pairs.

The first has a zero root at a fold or branch point, the second at a Hopf point or neutral
saddle. An equilibrium is stable exactly when all coefficients of both are positive (Routh).
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache, reduce
from itertools import takewhile
from operator import mul
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpz_mpoly_ctx
from numpy.typing import NDArray


@cache
def _pair_formulas(n: int) -> list[list[tuple[int, list[int]]]]:
    """Write the pair sums' coefficients in the eigenvalues' ones, by Newton's identities."""
    ring, size = fmpz_mpoly_ctx.get(("a", n), "lex"), n * (n - 1) // 2
    zero, one = ring.constant(0), ring.constant(1)
    given = [one, *ring.gens()[::-1], *[zero] * size]
    powers, sums, pairs = [n * one], [zero], [one]
    for k in range(1, size + 1):
        powers.append(-k * given[k] - sum(given[i] * powers[k - i] for i in range(1, k)))
        both = sum(math.comb(k, i) * powers[i] * powers[k - i] for i in range(k + 1))
        sums.append((both - 2**k * powers[k]) / 2)
        pairs.append(-sum(pairs[i] * sums[k - i] for i in range(k)) / k)
    return [
        [
            (int(c), [i for i in range(n) for _ in range(e[i])] + [n] * (p.total_degree() - sum(e)))
            for e, c in p.terms()
        ]
        for p in reversed(pairs)
    ]


def pair_coefficient(given: Sequence[Any], k: int, times: Callable[..., Any] = mul) -> Any:
    """Return coefficient k for the pair sums, from those for the eigenvalues, lowest first.

    These may be balls or polynomials, and need not be monic.
    """
    terms = _pair_formulas(len(given) - 1)[k]
    return sum(reduce(times, [given[i] for i in at], given[-1] ** 0 * c) for c, at in terms)


def polynomials(jacobian: arb_mat) -> tuple[list[arb], list[arb]]:
    """Return the coefficients of both polynomials, lowest first."""
    single, n = jacobian.charpoly().coeffs(), jacobian.nrows()
    return single, [pair_coefficient(single, k) for k in range(n * (n - 1) // 2 + 1)]


def is_stable(both: Iterable[list[arb]]) -> bool:
    """Whether every eigenvalue has a negative real part."""
    return all(coefficient > 0 for polynomial in both for coefficient in polynomial)


def zero_roots(vanishing: Iterable[bool]) -> int:
    """Count a polynomial's zero roots, given which of its coefficients vanish."""
    return len(list(takewhile(bool, vanishing)))


def eigenvalues(jacobian: arb_mat, zeros: int) -> NDArray[np.complex128]:
    """Return the eigenvalues, largest real part first, with those known to be zero made so."""
    values = np.linalg.eigvals(np.array(jacobian.tolist(), dtype=float)).astype(complex)
    values[np.argsort(abs(values))[:zeros]] = 0
    return np.sort(values)[::-1]

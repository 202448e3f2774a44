"""The ranking against its definitions."""

import numpy as np
import pytest
import sympy
from scipy import stats

from crabmodels import fit_recruitment, rank_fits
from crabmodels.fisheries.curves import FISHING, NESTED, RECRUITMENT, A, b, s

STOCK, RECRUITS = [1, 2, 3, 5, 6, 8, 11, 14], [9, 12, 20, 19, 27, 22, 26, 21]
FITS = [fit_recruitment(STOCK, RECRUITS, form) for form in RECRUITMENT]


def test_aicc_and_weights_follow_from_the_normal_likelihood():
    rows = rank_fits(FITS).rows
    for fit in FITS:
        likelihood = stats.norm.logpdf(fit.residuals, scale=(fit.rss / 8) ** 0.5).sum()
        expected = -2 * likelihood + 2 * fit.k + 2 * fit.k * (fit.k + 1) / (8 - fit.k - 1)
        assert rows[fit.form].aicc == fit.aicc == pytest.approx(expected)
    scores = np.array([row.aicc for row in rows.values()])
    assert list(scores) == sorted(scores)
    weights = np.exp(-scores / 2) / np.exp(-scores / 2).sum()
    assert [row.weight for row in rows.values()] == pytest.approx(weights)


def test_bare_sums_of_squares_rank_like_the_fits():
    full, bare = rank_fits(FITS), rank_fits({fit.form: fit.rss for fit in FITS}, n=8)
    assert np.array(list(bare.rows.values())) == pytest.approx(np.array(list(full.rows.values())))
    assert bare.tests == full.tests


def test_only_nested_pairs_are_tested():
    (test,) = rank_fits({"null": 120.0, "hyperm": 80.0, "rickerm": 70.0}, n=20).tests
    assert test[:3] == ("null", "hyperm", pytest.approx(20 * np.log(1.5)))
    assert test.p_value == pytest.approx(stats.chi2.sf(test.chi_squared, 1))


@pytest.mark.parametrize("family", [RECRUITMENT, FISHING])
def test_the_nested_pairs_are_the_limits_of_the_curves(family):
    shapes = {form: curve / curve.subs(A, 1) for form, curve in family.items()}
    for form, shape in shapes.items():
        limits = [
            sympy.limit(shape.subs(A, 2), bend, end)
            for bend in shape.free_symbols & {b, s}
            for end in (0, sympy.oo)
        ]
        simpler = {name for name, other in shapes.items() if other.subs(A, 2) in limits}
        assert simpler == set(NESTED.get(form, ()))


@pytest.mark.parametrize(
    ("fits", "n", "message"),
    [
        ([], None, "no fits"),
        (FITS[:1] * 2, None, "one fit of each form"),
        ([FITS[0], fit_recruitment(STOCK, RECRUITS[::-1])], None, "differ in their data"),
        ([FITS[0], fit_recruitment(STOCK[1:], RECRUITS[1:])], None, "differ in their data"),
        ([FITS[0], fit_recruitment(STOCK, RECRUITS, errors="lognormal")], None, "their errors"),
        (FITS, 9, "n is 9"),
        ({"null": 1.0}, None, "give n"),
        ({"mine": 1.0}, 9, r"give \(rss, K\)"),
        ({"null": -1.0}, 9, "positive"),
        ({"mine": (1.0, 8)}, 9, "too few points"),
    ],
)
def test_what_cannot_be_ranked_is_refused(fits, n, message):
    with pytest.raises(ValueError, match=message):
        rank_fits(fits, n)

"""The general model (3.1), its two special cases, and its linearisation."""

from functools import cache

import sympy as sp

from crabmodels.dynamics.model import Model
from crabmodels.thesis.models import MODELS, U, V, W, epsilon, kappa, mu1, mu2, nu1, nu2

a1, a2, b1, b2, b3, b4 = sp.symbols("a1 a2 b1:5")
phi1, phi2, Lambda = sp.symbols("phi1 phi2 Lambda")
growth, grazing, hunting = sp.Function("phi"), sp.Function("a1"), sp.Function("a2")

F = sp.ImmutableMatrix(
    [
        U * growth(U) - grazing(U) * U * V - hunting(U, V) * U * W,
        nu1 * W / (1 + nu2 * W) + b1 * grazing(U) * U * V - mu1 * V - b2 * hunting(U, V) * V * W,
        epsilon * V - mu2 * W + b3 * hunting(U, V) * U * W + b4 * hunting(U, V) * V * W,
    ]
)
# The net rates at which rare juveniles and adults are lost when the bivalves are at capacity.
LOSSES = {phi1: mu1 - b1 * grazing(kappa) * kappa, phi2: mu2 - b3 * hunting(kappa, 0) * kappa}
_LOGISTIC = {growth(kappa): 0, sp.Function("phi_U")(kappa): -1 / kappa}


@cache
def feeding(response: str) -> dict[sp.Expr, sp.Expr]:
    """Read the functions of (3.1) off a model's bivalve equation: (3.2) or (3.3)."""
    per_head = sp.expand_mul(MODELS[response]().rates[U] / U, deep=False)
    return {
        growth(U): sp.expand(per_head.subs({V: 0, W: 0})),
        grazing(U): -per_head.subs(W, 0).diff(V),
        hunting(U, V): -per_head.diff(W),
    }


@cache
def conversions() -> dict[sp.Symbol, sp.Expr]:
    """Express the six parameters of Table 3.1 in those of (2.4), by matching terms: (3.4)."""
    functions = feeding("lotka_volterra")
    gaps = F.subs(functions) - sp.Matrix(list(MODELS["lotka_volterra"]().rates.values()))
    terms = [c for gap in gaps[1:] for c in sp.Poly(sp.cancel(gap), U, V, W).coeffs()]
    [solution] = sp.linsolve(terms, b1, b2, b3, b4)
    attack = {a1: functions[grazing(U)], a2: functions[hunting(U, V)]}
    return attack | dict(zip((b1, b2, b3, b4), solution, strict=True))


def values(model: Model) -> dict[sp.Symbol, float]:
    """Return a model's values by symbol, with those of Table 3.1 and the two net losses."""
    known = {model.symbols[name]: value for name, value in model.parameters.items()}
    known |= {symbol: float(formula.xreplace(known)) for symbol, formula in conversions().items()}
    net = losses(model.name.removeprefix("thesis_"))
    return known | {symbol: float(formula.xreplace(known)) for symbol, formula in net.items()}


def special(expression: sp.Expr, response: str) -> sp.Expr:
    """Put a functional response, written with the constants a1 and a2, into a general formula."""
    names = {conversions()[a]: a for a in (a1, a2)}
    for call, formula in feeding(response).items():
        expression = expression.replace(call.func, sp.Lambda(call.args, formula.subs(names)))
    return expression


@cache
def losses(response: str) -> dict[sp.Symbol, sp.Expr]:
    """Return the abbreviations phi1 and phi2 for one functional response."""
    return {symbol: special(formula, response) for symbol, formula in LOSSES.items()}


def abbreviated(expression: sp.Expr, net: dict[sp.Symbol, sp.Expr] = LOSSES) -> sp.Expr:
    """Write the mortalities mu1 and mu2 in terms of the net losses phi1 and phi2."""
    return expression.subs({mu1: phi1 + mu1 - net[phi1], mu2: phi2 + mu2 - net[phi2]})


def jacobian(*state: sp.Expr) -> sp.ImmutableMatrix:
    """Return the Jacobian of (3.1), at a state if one is given. A subscript marks a derivative.

    >>> jacobian(0, 0, 0)[1:, 1:]
    Matrix([
    [   -mu1,  nu1],
    [epsilon, -mu2]])
    """
    at = dict(zip((U, V, W), map(sp.S, state), strict=bool(state)))
    return _jacobian().xreplace(at).subs(growth(kappa), 0)


@cache
def _jacobian() -> sp.ImmutableMatrix:
    birth = nu1 * W / (1 + nu2 * W)
    names = {
        d: sp.Function(f"{d.expr.func}_{d.variables[0]}")(*d.expr.args)
        for d in F.jacobian([U, V]).atoms(sp.Derivative)
    }
    matrix = (F - sp.Matrix([0, birth, 0])).jacobian([U, V, W]).xreplace(names)
    return matrix + sp.SparseMatrix(3, 3, {(1, 2): sp.factor(birth.diff(W))})


def threshold(*state: sp.Expr) -> sp.Expr:
    """Return the birth rate at which the crabs' block of the Jacobian is singular."""
    block = jacobian(*state)[1:, 1:]
    [(root,)] = sp.linsolve([block.det()], nu1)
    return sp.factor(root)


@cache
def null_vectors() -> tuple[sp.ImmutableMatrix, sp.ImmutableMatrix]:
    """Return w0 and l at (kappa, 0, 0), each scaled as the thesis scales it."""
    critical = jacobian(kappa, 0, 0).subs(nu1, threshold(kappa, 0, 0)).subs(_LOGISTIC)
    singular = abbreviated(critical).applyfunc(sp.factor)
    [right], [left] = singular.nullspace(), singular.T.nullspace()
    w0, normal = epsilon * right / right[2], epsilon * left / left[1]
    return w0.applyfunc(sp.factor), normal.applyfunc(sp.factor)


def without_bivalves() -> tuple[sp.Expr, sp.Expr]:
    """Eliminate V from (3.29). Return V in terms of W, and h1(W) of (3.30)."""
    _, juveniles, adults = special(F, "lotka_volterra").subs(U, 0)
    [(balance,)] = sp.linsolve([adults], V)
    h1 = sp.numer(sp.factor(juveniles.subs(V, balance) / W))
    births = nu1 * sp.factor(h1.diff(nu1))
    return balance, births + sp.factor(h1 - births)

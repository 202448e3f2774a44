"""Choose the variable that each state is integrated in, and compile the rates in those.

A state whose rate is a multiple of itself is integrated as its logarithm (LOG), so it stays
positive and accurate however small it gets. Any other state that cannot go negative (POSITIVE)
is held to a purely relative tolerance. One that must stay at zero (ZERO) is left out.
"""

from collections.abc import Callable
from functools import lru_cache
from importlib import import_module
from typing import Any

import numpy as np
import sympy as sp
from sympy.printing.numpy import SciPyPrinter
from sympy.printing.pycode import PythonCodePrinter

from crabmodels.dynamics.model import Model

Rates = tuple[tuple[sp.Symbol, sp.Expr], ...]
ZERO, LOG, POSITIVE, ANY = "zero", "log", "positive", "any"

# Logarithms are measured down from this ceiling, about log(1e100). A trial step that overshoots
# then cannot overflow, and no variable sits at zero, where LSODA's difference quotients fail.
LOG_CEILING = 230.0


def kinds_of(model: Model, signs: tuple[float, ...]) -> tuple[str, ...]:
    """Decide how each state is integrated: from the parameters' signs, or else their values."""
    rates, values = tuple(model.rates.items()), model.parameters
    kinds = _classify(rates, signs, tuple((k, (v > 0) - (v < 0)) for k, v in values.items()), False)
    return _classify(rates, signs, tuple(values.items()), True) if ANY in kinds else kinds


@lru_cache(maxsize=512)
def _classify(
    rates: Rates, signs: tuple[float, ...], values: tuple[tuple[str, float], ...], numeric: bool
) -> tuple[str, ...]:
    known = {k: sp.Rational(v) * (1 if numeric else sp.Dummy(positive=True)) for k, v in values}
    start = {state: sign for (state, _), sign in zip(rates, signs, strict=True)}
    edge = {
        state: rate.xreplace({s: known[s.name] for s in rate.free_symbols if s not in start})
        for state, rate in rates
    }

    def largest(members: set[sp.Symbol], keeps: Callable[..., bool]) -> set[sp.Symbol]:
        kept = {state for state in members if keeps(state, members)}
        return members if kept == members else largest(kept, keeps)

    def stays_zero(state: sp.Symbol, zero: set[sp.Symbol]) -> bool:
        return sp.cancel(edge[state].xreplace(dict.fromkeys(zero, sp.S.Zero))) == 0

    def stays_up(state: sp.Symbol, positive: set[sp.Symbol]) -> bool:
        others = {other: sp.Dummy(positive=True) for other in positive}
        return bool(edge[state].xreplace(others | {state: sp.S.Zero}).is_nonnegative)

    zero = largest({state for state in start if start[state] == 0}, stays_zero)
    positive = largest({state for state in start if start[state] >= 0}, stays_up)
    logs = {x for x, rate in rates if start[x] > 0 and per_capita(rate, x) is not None}
    order = ((ZERO, zero), (LOG, logs), (POSITIVE, positive), (ANY, set(start)))
    return tuple(next(kind for kind, members in order if x in members) for x in start)


@lru_cache(maxsize=512)
def per_capita(rate: sp.Expr, state: sp.Symbol) -> sp.Expr | None:
    """Return rate / state, if that stays finite as the state goes to zero."""
    result = sp.Add(*(sp.factor_terms(term) / state for term in sp.Add.make_args(rate)))
    singular = result.xreplace({state: sp.S.Zero}).has(sp.zoo, sp.nan, sp.oo, -sp.oo)
    return None if singular else result


def right_side(model: Model, kinds: tuple[str, ...], count: int) -> Callable[..., Any]:
    """Return the solver's function of (variables, time), for `count` starts laid end to end."""
    bind = _compiled(tuple(model.rates.items()), tuple(model.parameters), kinds, count > 1)
    out = np.empty((count, len(kinds) - kinds.count(ZERO)))
    return bind(out.ravel(), out.T if count > 1 else out[0].data, *model.parameters.values())


@lru_cache(maxsize=128)
def _compiled(
    rates: Rates, names: tuple[str, ...], kinds: tuple[str, ...], stacked: bool
) -> Callable[..., Any]:
    """Write the function's source. Through `lambdify`, each call would take twice as long."""
    printer = SciPyPrinter() if stacked else PythonCodePrinter()
    live = [(x, rate, kind) for (x, rate), kind in zip(rates, kinds, strict=True) if kind != ZERO]
    change = {x: sp.S.Zero for x, _ in rates} | {
        x: sp.Symbol(f"y{i}") for i, (x, *_) in enumerate(live)
    }
    for _, rate in rates:
        change |= {
            s: sp.Symbol(f"p{names.index(s.name)}") for s in rate.free_symbols - change.keys()
        }
    derivatives: list[sp.Expr] = [
        per_capita(rate, x) if kind == LOG else rate for x, rate, kind in live
    ]
    shared, reduced = sp.cse([d.xreplace(change) for d in derivatives], sp.numbered_symbols("c"))
    read = f"y.reshape(-1, {len(live)}).T.copy()" if stacked else "y.tolist()"
    grow = (
        "numpy.exp(numpy.minimum({0}, 0.0) + {1})"
        if stacked
        else "math.exp({0} + {1} if {0} < 0.0 else {1})"
    )
    lines = [
        f"{''.join(f'y{i}, ' for i in range(len(live)))}= {read}",
        *(f"{change[x]} = {grow.format(change[x], LOG_CEILING)}" for x, _, k in live if k == LOG),
        *(f"{name} = {printer.doprint(value)}" for name, value in shared),
        *(f"slots[{i}] = {printer.doprint(value)}" for i, value in enumerate(reduced)),
        "return out",
    ]
    modules = {"math", "numpy", *printer.module_imports}
    scope = {name.partition(".")[0]: import_module(name.partition(".")[0]) for name in modules}
    arguments = "".join(f", p{i}" for i in range(len(names)))
    body = "".join(f"\n  {line}" for line in lines)
    exec(f"def bind(out, slots{arguments}):\n def rates(y, _):{body}\n return rates", scope)
    return scope["bind"]  # type: ignore[return-value]

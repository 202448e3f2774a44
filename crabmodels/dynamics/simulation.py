"""Trajectories of a model, by LSODA, which switches method when a run turns stiff.

A state whose rate is a multiple of itself is integrated as its logarithm, so it stays positive
and accurate however small it gets. Any other state that cannot go negative is held to a purely
relative tolerance. A state that must stay at zero is left out of the integration.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import ODEintWarning, odeint

from crabmodels.display import Table, Tabulated, progress
from crabmodels.dynamics.model import Model

Array = NDArray[np.float64]
Rates = tuple[tuple[sp.Symbol, sp.Expr], ...]
ZERO, LOG, POSITIVE, ANY = "zero", "log", "positive", "any"

_FLOOR = 1e-100  # the absolute tolerance of a state that cannot go negative
_LOG_CEILING = 230  # exp(230) is about 1e100; a trial step that overshoots must not overflow
_MAX_STEPS = 2_000_000  # between two output times
_STACK = 500  # starts in one call; LSODA's maximum norm holds each of them to the tolerance


@dataclass(frozen=True, repr=False, eq=False)
class Trajectory(Tabulated):
    """`states` has shape (times, n), or (starts, times, n) for several starts."""

    model: Model
    times: Array
    states: Array

    def table(self) -> Table:
        """The first and last state of each of the first five runs."""
        runs = self.states.reshape(-1, *self.states.shape[-2:])[:5]
        rows = [[i + 1, self.times[j], *run[j]] for i, run in enumerate(runs) for j in (0, -1)]
        return Table(["start", "time", *self.model.states], rows)


def simulate(
    model: Model, initial: ArrayLike, times: ArrayLike, *, tolerance: float = 1e-9
) -> Trajectory:
    """Integrate from `initial`, the state at `times[0]`; a 2-D `initial` is one start a row.

    `tolerance` bounds the relative error of each step; the default leaves about 1e-6 or less
    over a run. A failed integration raises RuntimeError.

    >>> from crabmodels import thesis
    >>> run = simulate(thesis.holling(nu1=5.5), [0.8, 0.5, 0.2], [0, 25, 50])
    >>> run.states[-1].round(4).tolist()
    [0.0001, 19.1051, 24.7312]
    """
    starts, moments = _checked_starts(model, initial), _checked_times(times)
    if not 1e-13 <= tolerance <= 1e-2:
        raise ValueError(f"tolerance must lie between 1e-13 and 1e-2, not {tolerance!r}")
    rows = np.atleast_2d(starts)
    groups: dict[tuple[float, ...], list[int]] = {}
    for index, signs in enumerate(np.sign(rows).tolist()):
        groups.setdefault(tuple(signs), []).append(index)
    stacks = [
        (signs, members[first : first + _STACK])
        for signs, members in groups.items()
        for first in range(0, len(members), _STACK)
    ]
    states = np.empty((len(rows), len(moments), rows.shape[1]))
    for signs, stack in stacks if len(rows) == 1 else progress(stacks, "trajectories"):
        states[stack] = _integrate(model, _kinds(model, signs), rows[stack], moments, tolerance)
    states[:, 0] = rows
    return Trajectory(model, moments, states if starts.ndim == 2 else states[0])


def _floats(name: str, values: ArrayLike) -> Array:
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of numbers: {error}") from None


def _checked_starts(model: Model, initial: ArrayLike) -> Array:
    starts, states = np.atleast_1d(_floats("initial", initial)), model.states
    if starts.ndim > 2 or starts.shape[-1] != len(states):
        raise ValueError(
            f"initial needs {len(states)} values for each start, {states}, "
            f"but has shape {starts.shape}"
        )
    bad = ~np.isfinite(starts) | (model.nonnegative & (starts < 0))
    if bad.any():
        *row, column = place = tuple(np.argwhere(bad)[0])
        fault = "cannot be negative" if np.isfinite(starts[place]) else "must be a finite number"
        where = f" in row {row[0]}" if row else ""
        raise ValueError(f"initial {states[column]}{where} {fault}, but is {starts[place]}")
    return starts


def _checked_times(times: ArrayLike) -> Array:
    moments = _floats("times", times)
    if moments.ndim != 1 or not moments.size or not np.isfinite(moments).all():
        raise ValueError("times must be a sequence of finite numbers, the first being the start")
    if (moments[1:] <= moments[:-1]).any():
        raise ValueError("times must increase")
    return moments


def _kinds(model: Model, signs: tuple[float, ...]) -> tuple[str, ...]:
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
    logs = {x for x, rate in rates if start[x] > 0 and _per_capita(rate, x) is not None}
    order = ((ZERO, zero), (LOG, logs), (POSITIVE, positive), (ANY, set(start)))
    return tuple(next(kind for kind, members in order if x in members) for x in start)


@lru_cache(maxsize=512)
def _per_capita(rate: sp.Expr, state: sp.Symbol) -> sp.Expr | None:
    """Return rate / state, if that stays finite as the state goes to zero."""
    result = sp.Add(*(sp.factor_terms(term) / state for term in sp.Add.make_args(rate)))
    singular = result.xreplace({state: sp.S.Zero}).has(sp.zoo, sp.nan, sp.oo, -sp.oo)
    return None if singular else result


@lru_cache(maxsize=128)
def _compiled(
    rates: Rates, names: tuple[str, ...], kinds: tuple[str, ...], module: str
) -> Callable[..., Any]:
    """Make the numeric function of the integrated variables, followed by the parameters."""
    variables, derivatives, change = [], [], {}
    for (state, rate), kind in zip(rates, kinds, strict=True):
        if kind == ZERO:
            change[state] = sp.S.Zero
            continue
        variables.append(y := sp.Symbol(f"y{len(variables)}"))
        change[state] = sp.exp(sp.Min(y, _LOG_CEILING)) if kind == LOG else y
        derivatives.append(_per_capita(rate, state) if kind == LOG else rate)
    parameters = {name: sp.Symbol(f"p{i}") for i, name in enumerate(names)}
    for _, rate in rates:
        change |= {s: parameters[s.name] for s in rate.free_symbols if s not in change}
    # The states are computed first, so that sympy cannot rewrite exp(y)**2 as exp(2*y).
    named = {s: sp.Symbol(f"x{i}") for i, (s, _) in enumerate(rates) if kinds[i] == LOG}
    shared, reduced = sp.cse(
        [each.xreplace(change | named) for each in derivatives], sp.numbered_symbols("c")
    )
    steps = [(name, change[state]) for state, name in named.items()] + shared
    arguments = [*variables, *parameters.values()]
    return sp.lambdify(arguments, reduced, module, cse=lambda _: (steps, reduced))


def _right_side(model: Model, kinds: tuple[str, ...], count: int) -> Callable[..., Any]:
    rates, values = tuple(model.rates.items()), tuple(model.parameters.values())
    function = _compiled(rates, tuple(model.parameters), kinds, "math" if count == 1 else "numpy")
    if count == 1:
        return lambda y, _: function(*y.tolist(), *values)

    def stacked(y: Array, _: float) -> Array:
        columns = y.reshape(count, -1)
        result = np.empty_like(columns)
        for i, rate in enumerate(function(*columns.T.copy(), *values)):
            result[:, i] = rate
        return result.ravel()

    return stacked


def _integrate(
    model: Model, kinds: tuple[str, ...], starts: Array, times: Array, tolerance: float
) -> Array:
    result = np.zeros((len(starts), len(times), len(kinds)))
    live = [i for i, kind in enumerate(kinds) if kind != ZERO]
    if not live or len(times) == 1:
        return result
    log, positive = (np.array([kinds[i] == kind for i in live]) for kind in (LOG, POSITIVE))
    first = starts[:, live]
    size = np.abs(first).max(axis=1, keepdims=True)
    signed = tolerance * 1e-3 * np.where(size > 0, np.minimum(size, 1), 1)
    first[:, log] = np.log(first[:, log])
    band = {} if len(starts) == 1 else {"ml": len(live) - 1, "mu": len(live) - 1}
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("error", ODEintWarning)
            path = odeint(
                _right_side(model, kinds, len(starts)),
                first.ravel(),
                times,
                rtol=np.tile(np.where(log, 1e-14, tolerance), len(starts)),
                atol=np.where(log, tolerance, np.where(positive, _FLOOR, signed)).ravel(),
                mxstep=_MAX_STEPS,
                **band,
            )
    except (ODEintWarning, ArithmeticError, ValueError, TypeError) as error:
        raise _failure(str(error).split(" Run with")[0].rstrip(".")) from None
    path = path.reshape(len(times), len(starts), -1).swapaxes(0, 1)
    if not np.isfinite(path).all() or (path[..., log] > _LOG_CEILING).any():
        raise _failure("a state is no longer a finite number")
    if (path[..., positive] < -1e6 * _FLOOR).any():
        raise _failure(f"a population fell below {_FLOOR:g}, and its recovery cannot be followed")
    path[..., log] = np.exp(path[..., log])
    path[..., positive] = np.maximum(path[..., positive], 0)
    result[..., live] = path
    return result


def _failure(cause: str) -> RuntimeError:
    return RuntimeError(
        f"the integration failed: {cause}. The solution may blow up or reach a point where a "
        "rate is undefined; check the parameters and the start, or end the run earlier."
    )

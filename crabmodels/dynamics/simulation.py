"""Trajectories of a model, by LSODA, which switches method when a run turns stiff."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import ODEintWarning, odeint

from crabmodels.display import Table, Tabulated, progress
from crabmodels.dynamics.model import Model
from crabmodels.dynamics.numeric import LOG, LOG_CEILING, POSITIVE, ZERO, kinds_of, right_side

Array = NDArray[np.float64]

_FLOOR = 1e-280  # the absolute tolerance of a state that cannot go negative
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
    model: Model, initial: ArrayLike, times: ArrayLike, *, tolerance: float = 5e-10
) -> Trajectory:
    """Integrate from `initial`, the state at `times[0]`; a 2-D `initial` is one start a row.

    `tolerance` bounds the relative error of each step; the default leaves about 1e-6 or less
    over a run. A failed integration raises RuntimeError.

    >>> from crabmodels import thesis
    >>> run = simulate(thesis.holling(nu1=5.5), [0.8, 0.5, 0.2], [0, 25, 50])
    >>> run.states[-1].round(4).tolist()
    [0.0001, 19.1051, 24.7312]
    """
    starts, moments = checked_starts(model, initial), _checked_times(times)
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
        states[stack] = _integrate(model, kinds_of(model, signs), rows[stack], moments, tolerance)
    states[:, 0] = rows
    return Trajectory(model, moments, states if starts.ndim == 2 else states[0])


def _floats(name: str, values: ArrayLike) -> Array:
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of numbers: {error}") from None


def checked_starts(model: Model, initial: ArrayLike) -> Array:
    """Return one start, or one a row, as floats, or say what is wrong with them."""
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
    first[:, log] = np.log(first[:, log]) - LOG_CEILING
    options: dict[str, Any] = {"mxstep": _MAX_STEPS}
    if len(starts) > 1:
        options |= {"ml": len(live) - 1, "mu": len(live) - 1}
    if (first[:, positive] < 1e-100).any():
        options["h0"] = 1e-150  # LSODA's own guess would underflow against the tiny tolerance
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("error", ODEintWarning)
            path = odeint(
                right_side(model, kinds, len(starts)),
                first.ravel(),
                times,
                rtol=np.tile(np.where(log, 3e-14, tolerance), len(starts)),
                atol=np.where(log, tolerance, np.where(positive, _FLOOR, signed)).ravel(),
                **options,
            )
    except (ODEintWarning, ArithmeticError, ValueError, TypeError) as error:
        raise _failure(str(error).split(" Run with")[0].rstrip(".")) from None
    path = path.reshape(len(times), len(starts), -1).swapaxes(0, 1)
    if not np.isfinite(path).all() or (path[..., log] > 0).any():
        raise _failure("a state is no longer a finite number")
    if (path[..., positive] < -1e6 * _FLOOR).any():
        raise _failure(f"a population fell below {_FLOOR:g}, and its recovery cannot be followed")
    path[..., log] = np.exp(path[..., log] + LOG_CEILING)
    path[..., positive] = np.maximum(path[..., positive], 0)
    result[..., live] = path
    return result


def _failure(cause: str) -> RuntimeError:
    return RuntimeError(
        f"the integration failed: {cause}. The solution may blow up or reach a point where a "
        "rate is undefined; check the parameters and the start, or end the run earlier."
    )

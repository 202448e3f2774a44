"""How time and memory grow when the work is ten times the size."""

import tracemalloc
from collections.abc import Callable

import numpy as np

import crabmodels as cm
from benchmarks.engine import figure_8
from benchmarks.harness import Comparison, best_time
from benchmarks.trajectories import MANY, MODEL, TIMES
from crabmodels import xu

TARGET = 1 / 1.2  # "about tenfold": up to twelvefold


def _peak(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _grown(name: str, work: Callable[[int], object]) -> Comparison:
    small, large = best_time(lambda: work(1), 3), best_time(lambda: work(10), 2)
    memory = _peak(lambda: work(10)) / _peak(lambda: work(1))
    note = f"Time grows {large / small:.1f}-fold and peak memory {memory:.1f}-fold."
    return Comparison(name, "ten runs a tenth the size", large, 10 * small, TARGET, note)


def tenfold() -> list[Comparison]:
    fits = xu.estimate().fits.values()
    works: dict[str, Callable[[int], object]] = {
        "100,000 trajectories": lambda n: cm.simulate(MODEL, np.tile(MANY, (n, 1)), TIMES),
        "Figure 8(a) on 1581 × 1581": lambda n: cm.count_equilibria(
            xu.model(), figure_8(round(500 * n**0.5))
        ),
        "20,000 bootstrap refits": lambda n: [fit.bootstrap(2000 * n, 0) for fit in fits],
    }
    return [_grown(name, work) for name, work in works.items()]

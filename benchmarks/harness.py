"""What every benchmark shares."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType


class MissingPeer(Exception):
    """The peer is not installed, so the benchmark is skipped with this reason."""


@dataclass(frozen=True)
class Comparison:
    """Seconds for the same work, by us and by a peer. `target` is the least peer / ours."""

    work: str
    peer: str
    ours: float
    theirs: float
    target: float | None = None
    note: str = ""


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    """Return the least wall-clock time of several runs, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peer_module(name: str) -> ModuleType:
    """Import a peer, or skip the benchmark."""
    try:
        return import_module(name)
    except ImportError:
        raise MissingPeer(f"{name} is not installed") from None

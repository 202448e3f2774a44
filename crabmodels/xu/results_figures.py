"""The paper's Figures 8 and 9, rebuilt from their captions and the text, and a phase portrait."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from crabmodels.dynamics.diagram import Diagram
from crabmodels.dynamics.model import Model
from crabmodels.dynamics.plane import CountMap, Folds
from crabmodels.dynamics.steady import equilibria
from crabmodels.plots.phase import phase_plane
from crabmodels.plots.results import plot
from crabmodels.plots.style import (
    BLUE,
    DASHES,
    GOLD,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PINK,
    legend_entries,
    subplots,
)

_BELOW: dict[str, Any] = {"loc": "outside lower center", "ncols": 5}


def phase_portrait(model: Model) -> Figure:
    """Draw the nullclines, the equilibria and trajectories from around the edge."""
    figure, ax = subplots(height=4.4)
    starts = [(0.5, 0.5), (30, 0), (70, 0), (90, 30), (70, 50), (25, 50), (0, 42), (0, 18)]
    zoom = max(1, 1.2 * np.max(equilibria(model)[-1].state / np.array([90, 50])))
    phase_plane(model, (90 * zoom, 50 * zoom), zoom * np.array(starts), ax=ax)
    figure.legend(**_BELOW)
    return figure


def regions(counts: CountMap, folds: Folds) -> Axes:
    """Draw Figure 8(a): the numbers of positive equilibria, with the fold curves."""
    figure, ax = subplots()
    for result in counts, folds:
        plot(result, ax, legend=False)
    figure.legend(*legend_entries(ax), **_BELOW)
    return ax


def slices(diagrams: Mapping[float, Diagram]) -> Figure:
    """Draw Figure 8(b) on a linear axis and on one that shows the smallest equilibrium."""
    figure, panels = subplots(1, 2, height=3.7)
    for ax, scale, title in zip(panels, ("linear", "log"), ("Linear", "Logarithmic"), strict=True):
        _slices(ax, diagrams, scale)
        ax.set_title(f"{title} axis")
    figure.legend(*panels[0].get_legend_handles_labels(), **_BELOW)
    return figure


def side_by_side(
    counts: CountMap, folds: Folds, diagrams: Mapping[float, Diagram], other: Folds
) -> Figure:
    """Draw both halves of Figure 8, with the `other` model's fold curves dotted."""
    figure, (left, right) = subplots(1, 2, height=3.5)
    for result in counts, folds:
        plot(result, left, legend=False)
    for curve in other.curves:
        left.plot(*curve.parameters.T, ":", color=INK, lw=1.2, gid="folds, linear fishing")
    left.annotate("three", (105, 0.6), ha="center")
    left.annotate("one", (55, 4), ha="center")
    _slices(right, diagrams, "log")
    right.legend(loc="lower right", bbox_to_anchor=(1, 0.15))
    left.set_title("(a)")
    right.set_title("(b)")
    return figure


def _slices(ax: Axes, diagrams: Mapping[float, Diagram], scale: str) -> None:
    """Use the paper's colours, and widths that tell the curves apart without them."""
    styles = cycle([(BLUE, 1.2), (PINK, 2.1), (GOLD, 3), (GREEN, 1.6), (INK, 0.8)])
    for (x, diagram), (colour, width) in zip(diagrams.items(), styles, strict=False):
        style: dict[str, Any] = {"color": colour, "lw": width, "zorder": 5 - width}
        ax.plot(*_stretches(diagram, stable=True), label=f"$x$ = {x}", **style)
        ax.plot(*_stretches(diagram, stable=False), "--", gid=f"x = {x}, unstable", **style)
        ax.set(xlabel=diagram.model.label("p"), ylabel=diagram.model.label("A"), yscale=scale)
        ax.set_xlim(diagram.bounds)


def _stretches(diagram: Diagram, stable: bool, extinct: bool = False) -> np.ndarray:
    """Return the parameter and the adults along the chosen stretches, with NaN between them."""
    rows = [np.empty((0, 2))]
    for branch in diagram.branches:
        if branch.states.any() != extinct:
            # The end of a stable stretch is marginal, and belongs to both kinds.
            keep = np.convolve(branch.stable, [1, 1, 1], "same") > 0 if stable else ~branch.stable
            points = np.column_stack([branch.parameter, branch.states[:, 1]])
            rows += [np.where(keep[:, None], points, np.nan), np.full((1, 2), np.nan)]
    return np.vstack(rows).T


def against_fishing(diagrams: Mapping[str, Diagram], behind: Diagram | None = None) -> Axes:
    """Draw a panel of Figure 9: the stable adult density, with another model `behind` in grey."""
    ax = subplots(height=3.2)[1]
    if behind:
        ax.plot(*_stretches(behind, True), color=GREY, lw=4, alpha=0.35, label="linear predation")
    styles = zip(cycle([BLUE, GREEN, INK, PINK, GOLD]), cycle(DASHES))
    for (name, diagram), (colour, dashes) in zip(diagrams.items(), styles, strict=False):
        ax.plot(*_stretches(diagram, True), color=colour, ls=dashes, label=name)
    ax.plot(*_stretches(diagram, True, extinct=True), color=ORANGE, lw=4, label="extinction")
    for critical in (point.parameter for point in diagram.points if point.kind == "branch"):
        ax.plot(critical, 0, "o", color=INK, gid="critical rate")
        ax.annotate(f"$f_l^*$ = {critical:.2f}", (critical, 0), (4, 9), textcoords="offset points")
    ax.set(xlabel=diagram.model.label("f_l"), ylabel=diagram.model.label("A"), xlim=diagram.bounds)
    ax.legend(loc="upper right")
    return ax

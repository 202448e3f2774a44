"""The bifurcation diagrams of Figures 3.1 to 3.4."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation

from crabmodels.dynamics.diagram import Diagram
from crabmodels.plots.results import plot
from crabmodels.plots.style import GREY, INK, legend_entries, subplots
from crabmodels.thesis.regimes import bistable_range, thresholds

_NAMES = r"$\nu_1^*$", r"$\nu_1^\#$", r"$\tilde\nu_1$"


def branch_figure(diagram: Diagram) -> Figure:
    """Draw juveniles and bivalves against the birth rate, enlarging where two thresholds crowd."""
    low, high = diagram.bounds
    star, sharp, _ = values = thresholds(diagram.model)
    marks = {name: at for name, at in zip(_NAMES, values, strict=True) if low <= at <= high}
    figure, (crabs, bivalves) = subplots(2, 1, height=6.2, sharex=True, height_ratios=(4, 3))
    figure.set_layout_engine(None)  # with fixed margins it is drawn once, not twice
    figure.subplots_adjust(left=0.12, right=0.985, bottom=0.16, top=0.95, hspace=0.07)
    both, zoom = bistable_range(diagram.model), {}
    if low < star < sharp < high and (gap := sharp - star) < (high - low) / 30:
        window = star - 0.9 * gap, sharp + 0.9 * gap, -2 * gap, 22 * gap
        zoom = {"inset": window, "inset_at": (0.66 if both else 0.08, 0.33, 0.32, 0.45)}
    plot(diagram, crabs, state="V", marks=marks, legend=False, **zoom)
    if zoom:
        _clear_around_inset(crabs)
    plot(diagram, bivalves, state="U", kinds=("branch", "fold"), legend=False)
    for value in marks.values():
        bivalves.axvline(value, color=GREY, linewidth=0.9, linestyle=":", zorder=1)
    if both:
        for ax in crabs, bivalves:
            ax.axvspan(*both, color=INK, alpha=0.06, linewidth=0, label="two stable states")
    crabs.set_xlabel("")
    bivalves.margins(y=0.2)
    bivalves.locator_params(axis="y", nbins=7, steps=[1, 2, 5, 10])
    handles, labels = legend_entries(crabs)
    columns = 3 if len(labels) > 4 else 4
    figure.legend(handles, labels, loc="lower center", ncols=columns)
    figure.align_ylabels()
    return figure


def _clear_around_inset(ax: Axes) -> None:
    """Leave the enlarged points' labels to the inset, and drop the lines that cross its ticks."""
    enlarged = ax.child_axes[0].viewLim
    for label in list(ax.texts):
        if isinstance(label, Annotation) and enlarged.contains(*label.xy):
            label.remove()
    for indicator in ax.artists:
        for line in getattr(indicator, "connectors", ()):
            line.set_visible(False)

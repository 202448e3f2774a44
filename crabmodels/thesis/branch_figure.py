"""The bifurcation diagrams of Figures 3.1 to 3.4."""

from matplotlib.figure import Figure

from crabmodels.dynamics.diagram import bifurcation_diagram
from crabmodels.dynamics.model import Model
from crabmodels.plots.results import plot
from crabmodels.plots.style import GREY, INK, subplots
from crabmodels.thesis.branches import bistable_range
from crabmodels.thesis.regimes import thresholds

_NAMES = r"$\nu_1^*$", r"$\nu_1^\#$", r"$\tilde\nu_1$"


def branch_figure(model: Model, highest: float = 7) -> Figure:
    """Draw juveniles and bivalves against the birth rate, enlarging where two thresholds crowd."""
    diagram = bifurcation_diagram(model, "nu1", (0, highest))
    star, sharp, _ = values = thresholds(model)
    marks = {name: value for name, value in zip(_NAMES, values, strict=True) if value <= highest}
    figure, (crabs, bivalves) = subplots(2, 1, height=6.2, sharex=True, height_ratios=(4, 3))
    both, zoom = bistable_range(model), {}
    if 0 < (gap := sharp - star) < highest / 30:
        window = star - 0.9 * gap, sharp + 0.9 * gap, -2 * gap, 22 * gap
        zoom = {"inset": window, "inset_at": (0.66 if both else 0.08, 0.33, 0.32, 0.45)}
    plot(diagram, crabs, state="V", marks=marks, legend=False, **zoom)
    plot(diagram, bivalves, state="U", kinds=("branch", "fold"), legend=False)
    for value in marks.values():
        bivalves.axvline(value, color=GREY, linewidth=0.9, linestyle=":", zorder=1)
    if both:
        for ax in crabs, bivalves:
            ax.axvspan(*both, color=INK, alpha=0.06, linewidth=0, label="two stable states")
    crabs.set_xlabel("")
    bivalves.margins(y=0.2)
    entries = dict(zip(*reversed(crabs.get_legend_handles_labels()), strict=True))
    columns = 3 if both else 4
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)
    figure.align_ylabels()
    return figure

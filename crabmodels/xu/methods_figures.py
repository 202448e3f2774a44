"""The paper's Figures 1 to 7, rebuilt from their captions and the text."""

from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from crabmodels.fisheries.curves import FISHING, RECRUITMENT
from crabmodels.fisheries.survey import Survey
from crabmodels.plots.fits import plot_fit, plot_residuals
from crabmodels.plots.style import BLUE, GOLD, GREY, INK, ORANGE, SKY, subplots
from crabmodels.xu.estimation import USUAL_FISHING, Estimation
from crabmodels.xu.models import LABELS, PREDATION, A, model, p

SPAWNERS, RECRUITS = "August spawners (per 1000 m²)", "September recruits (per 1000 m²)"
_VALUES = {**model().parameters, **model(fishing="hyperbolic").parameters}
_BESIDE: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 0.98), "ncols": 3}
_BESIDE |= {"borderaxespad": 0, "columnspacing": 1, "handletextpad": 0.4, "fontsize": 9}


def published(term: sp.Expr, density: Any) -> np.ndarray:
    """Evaluate a term in A alone, or in J alone, with the paper's parameters."""
    curve = term.xreplace({sp.Symbol(name): value for name, value in _VALUES.items()})
    return sp.lambdify(list(curve.free_symbols), curve, "numpy")(np.asarray(density))


def life_cycle() -> Figure:
    """Draw Figure 1: parents and offspring along two years, counted in months."""
    figure, ax = subplots(height=3.1)
    stages = [
        (0, 7, 2, SKY, "adults $A$\nmortality $\\mu(A)$"),
        (7, 8, 1, "#cccccc", ""),
        (8, 19, 1, GOLD, "juveniles $J$\nmortality $\\mu(J)$"),
        (19, 24, 2, SKY, "adults $A$\nmortality $\\mu(A)$"),
    ]
    for start, end, level, colour, name in stages:
        ax.barh(level, end - start, 0.62, start, color=colour, alpha=0.55, edgecolor=INK)
        ax.text((start + end) / 2 + 1.5 * (level == 1), level, name, ha="center", va="center")
    ax.text(6.8, 1, "larvae, at sea", ha="right", va="center")
    arrow = {"arrowstyle": "-|>", "color": INK, "connectionstyle": "angle,angleA=0,angleB=90"}
    ax.annotate("", (7.5, 1.31), (7, 2), arrowprops=arrow | {"shrinkA": 0})
    ax.annotate("", (20, 1.69), (19, 1), arrowprops=arrow | {"shrinkA": 0})
    ax.text(7.8, 1.75, "hatching, 1 August", va="center")
    ax.text(20.3, 1.15, "maturation,\n1 August", va="center")
    for month, top in (0, 1.69), (12, 0.69):
        ax.plot([month, month], [0.1, top], ":", color=INK, lw=1.2)
        ax.text(month + 0.2, 0.38, "winter survey", va="center", style="italic")
    for month, letter in enumerate("JFMAMJJASOND" * 2):
        ax.barh(-0.05, 1, 0.3, month, color="#f2f2f2", edgecolor="white")
        ax.text(month + 0.5, -0.06, letter, ha="center", va="center", fontsize=9)
    for month, name in (6, "year $t$"), (18, "year $t + 1$"):
        ax.text(month, -0.42, name, ha="center", va="center")
    ax.set(xlim=(-0.2, 24.2), ylim=(-0.6, 2.4))
    ax.axis("off")
    return figure


def terms() -> Figure:
    """Draw Figure 2: the three nonlinear terms."""
    figure, (left, middle, right) = subplots(1, 3, height=3.1)
    adults, dense = np.linspace(0, 60, 200), np.linspace(0, 400, 200)
    left.plot(adults, published(RECRUITMENT["rickerm"], adults), gid="recruitment")
    left.set(title="(a)", xlabel=LABELS["A"], ylabel="recruits (per 1000 m² per year)")
    middle.set(title="(b)", xlabel=LABELS["A"], ylabel="catch (per 1000 m² per year)")
    right.set(title="(c)", xlabel=LABELS["J"], ylabel="eaten per predator per year")
    for ax, term, density, half, top, name in [
        (middle, FISHING["hyperbolic"], dense, "s", "f_h", "$f_h$"),
        (right, PREDATION["sigmoid"] / (p + A), dense / 3, "x", "k_max", "$k_{max}$"),
    ]:
        across, up = _VALUES[half], _VALUES[top]
        ax.plot(density, published(term, density), gid=ax.get_ylabel())
        ax.axhline(up, ls="--", lw=1, color=GREY)
        ax.plot([0, across, across], [up / 2, up / 2, 0], ":", color=INK, lw=1.2, gid="half way")
        ax.annotate(name, (0, up), (4, 4), textcoords="offset points")
        ax.annotate(f"${half}$", (across, 0), (4, 4), textcoords="offset points")
        ax.set_ylim(top=1.15 * up)
    for ax in left, middle, right:
        ax.set(xlim=(0, None), ylim=(0, None), xlabel=ax.get_xlabel().replace(" (", "\n("))
    return figure


def conversion(survey: Survey, result: Estimation) -> Figure:
    """Draw Figure 3: the counts, the fishing rates, and the spawners and recruits."""
    figure, (counts, rates, densities) = subplots(3, height=7.6, sharex=True)
    years, pairs = survey.years, result.pairs
    counts.plot(years, survey.adult_females, "o-", color=BLUE, ms=4, label="adult females")
    counts.plot(years, survey.juveniles, ":", color=GREY, label="all juveniles")
    counts.plot(
        years, survey.juveniles / 2, "s--", color=ORANGE, ms=4, label="half of them (derived)"
    )
    counts.set(title="(a)", ylabel="January count (millions)", ylim=(0, None))
    constant = np.where(pairs.known, np.nan, USUAL_FISHING)
    for when, rate, style, name in [
        (years, -np.log1p(-survey.female_exploitation), {"color": BLUE}, "females"),
        (pairs.years, constant, {"color": BLUE, "mfc": "white"}, "the paper's constant"),
        (
            years,
            -np.log1p(-survey.both_sexes_exploitation),
            {"color": GREY, "marker": "x"},
            "both sexes (not used)",
        ),
    ]:
        if np.isfinite(rate).any():
            rates.plot(when, rate, **{"marker": "o", "ls": "", "label": name} | style)
    rates.set(title="(b)", ylabel="fishing rate (per year)", ylim=(0, None))
    densities.plot(
        pairs.years, pairs.spawners, "o-", color=BLUE, mfc="white", label="August spawners"
    )
    densities.plot(
        pairs.years[pairs.known], pairs.spawners[pairs.known], "o", color=BLUE, gid="rate known"
    )
    densities.plot(
        pairs.years, pairs.recruits, "s--", color=ORANGE, ms=4, label="September recruits"
    )
    densities.set(title="(c)", xlabel="year", ylabel="females per 1000 m²", yscale="log")
    densities.yaxis.set_major_formatter("{x:g}")
    densities.set_ylim(bottom=min(1, densities.get_ylim()[0]))
    for ax in counts, rates, densities:
        ax.legend(**_BESIDE)
    return figure


def _add_published(ax: Axes, term: sp.Expr) -> None:
    stock = np.linspace(*ax.get_xlim(), 200)
    curve = published(term, stock)
    ax.plot(stock, curve, "--", color=ORANGE, label="as published")
    ax.set_ylim(0, max(ax.get_ylim()[1], 1.05 * curve.max()))
    ax.legend(**_BESIDE)


def recruitment(result: Estimation, **options: Any) -> Axes:
    """Draw Figure 4: the Ricker curve, ours and the paper's. Options go to ``plot_fit``."""
    ax = plot_fit(result.fits["rickerm"], filled=result.pairs.known, **options)
    ax.set(xlabel=SPAWNERS, ylabel=RECRUITS)
    _add_published(ax, RECRUITMENT["rickerm"])
    return ax


def fishing(result: Estimation, form: str) -> Axes:
    """Draw Figure 5 or 6: a fishing curve, the paper's and ours if there is one."""
    ax = subplots(height=3.3)[1]
    ax.set_xlim(0, 60)
    if fit := result.fishing.get(form):
        plot_fit(fit, ax, reach=max(60, 1.08 * fit.stock.max()))
    ax.set(xlabel="females in January (per 1000 m²)", ylabel="catch (per 1000 m² per year)")
    _add_published(ax, FISHING[form])
    return ax


def candidates(result: Estimation, forms: list[str]) -> Figure:
    """Draw Figure 7: each form's fit beside its residuals."""
    figure, axes = subplots(len(forms), 2, height=2 * len(forms) + 0.4, sharex=True, sharey="col")
    for (left, right), form in zip(axes, forms, strict=True):
        plot_fit(result.fits[form], left, filled=result.pairs.known)
        plot_residuals(result.fits[form], right, filled=result.pairs.known)
        left.set(title=form, xlabel="", ylabel="recruits\n(per 1000 m²)")
        right.set(xlabel="")
        if form == "rickerm":
            _add_published(left, RECRUITMENT[form])
            left.legend(handles=left.lines[-1:], **_BESIDE)
    for ax in axes[-1]:
        ax.set_xlabel(SPAWNERS)
    return figure

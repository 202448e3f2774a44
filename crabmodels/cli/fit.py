"""Run the estimation of Xu et al. on a survey file.

Converts the survey to August spawners and September recruits, ranks the six recruitment curves,
fits the two fishing curves, and lists every assumption made.
"""

from __future__ import annotations

import argparse
import json
import math
import re
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from crabmodels.fisheries.fitting import Fit
    from crabmodels.fisheries.survey import Survey
    from crabmodels.xu.estimation import Estimation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", metavar="FILE", help="CSV, TSV or xlsx (default: the shipped survey)")
    add("--json", action="store_true", help="print JSON; an open end of an interval is null")
    add("--plot", type=_image, metavar="OUT", help="draw the fits in a .png, .pdf or .svg file")
    add(
        "--years",
        type=_years,
        metavar="FIRST-LAST",
        help="spawning years, or 'all' (default: the paper's if the file spans them, else all)",
    )
    add(
        "--errors",
        choices=("additive", "lognormal"),
        default="additive",
        help="the error model (default: additive, as in the paper)",
    )
    add(
        "--juvenile-multiplier",
        type=float,
        metavar="FACTOR",
        help="true female juveniles for each one in the file (default: calibrated to the paper)",
    )
    add("--area", type=float, metavar="KM2", help="area surveyed, in km² (default: the paper's)")


def run(arguments: argparse.Namespace) -> None:
    from crabmodels.fisheries.survey import read_survey
    from crabmodels.xu.estimation import AREA, estimate

    survey = read_survey(arguments.file)
    area = AREA if arguments.area is None else arguments.area
    result = estimate(
        survey, arguments.years, arguments.errors, arguments.juvenile_multiplier, area
    )
    if arguments.plot:
        _plot(result, arguments.plot)
    if arguments.json:
        print(json.dumps(_strict(_record(survey, result)), indent=1, allow_nan=False))
    else:
        print(_report(survey, result))


def _years(text: str) -> tuple[int, int] | str:
    if found := re.fullmatch(r"\s*(\d{4})\s*[-–:,]\s*(\d{4})\s*", text):
        return int(found[1]), int(found[2])
    if text != "all":
        raise argparse.ArgumentTypeError(f"{text!r} is neither 'all' nor a range like 1990-2017")
    return text


def _image(text: str) -> Path:
    if Path(text).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise argparse.ArgumentTypeError(f"{text!r} must end in .png, .pdf or .svg")
    return Path(text)


def _report(survey: Survey, result: Estimation) -> str:
    from crabmodels.display import Table
    from crabmodels.fisheries.curves import FISHING, RECRUITMENT

    fits = [*(result.fits[form] for form in result.ranking.rows), *result.fishing.values()]
    rows = []
    for fit in fits:
        lead = [fit.form, str((RECRUITMENT | FISHING)[fit.form]).replace("**", "^")]
        for name, interval in fit.intervals().items():
            rows.append([*lead, name, fit.parameters[name], fit.standard_errors[name], interval])
            lead = ["", ""]
    header = ["model", "curve", "", "estimate", "std. error", "95 % profile interval"]
    sections = {
        f"Recruitment curves for {survey.source}, best first": result.ranking,
        "Likelihood-ratio tests of nested curves": result.ranking.tests_table(),
        "Estimates": Table(header, rows),
        "Warnings": _bullets([f"{fit.form} is {fit.warning}." for fit in fits if fit.warning]),
        "Assumptions": _bullets(result.assumptions),
        "How the file was read": _bullets(survey.notes),
    }
    return "\n\n".join(f"{title}\n{body}" for title, body in sections.items() if body)


def _bullets(lines: list[str] | tuple[str, ...]) -> str:
    wrapper = textwrap.TextWrapper(88, "- ", "  ", break_on_hyphens=False, break_long_words=False)
    return "\n".join(map(wrapper.fill, lines))


def _record(survey: Survey, result: Estimation) -> dict[str, Any]:
    pairs = result.pairs
    return {
        "source": survey.source,
        "n": len(pairs.years),
        "errors": result.fits["null"].errors,
        "juvenile_multiplier": result.juvenile_multiplier,
        "area": result.area,
        "ranking": [
            _fit_record(result.fits[form]) | rank._asdict()
            for form, rank in result.ranking.rows.items()
        ],
        "likelihood_ratio_tests": [test._asdict() for test in result.ranking.tests],
        "fishing": [_fit_record(fit) for fit in result.fishing.values()],
        "fishing_years": result.fishing_years.tolist(),
        "pairs": {name: column.tolist() for name, column in vars(pairs).items()},
        "assumptions": result.assumptions,
        "notes": survey.notes,
    }


def _fit_record(fit: Fit) -> dict[str, Any]:
    names = "parameters", "standard_errors", "k", "rss", "aicc", "poorly_identified", "warning"
    plain = {name: getattr(fit, name) for name in names}
    return {"model": fit.form, **plain, "intervals": fit.intervals()}


def _strict(value: Any) -> Any:
    """JSON has no infinity, so null stands for it."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _plot(result: Estimation, path: Path) -> None:
    import matplotlib.pyplot as plt

    from crabmodels.plots.fits import plot_fit
    from crabmodels.plots.style import STYLE, subplots

    with plt.rc_context(STYLE):
        figure, axes = subplots(3 + bool(result.fishing), 2)
        for ax, (form, rank) in zip(axes.flat, result.ranking.rows.items(), strict=False):
            plot_fit(result.fits[form], ax)
            title = f"{form}, weight {rank.weight:.2f}"
            ax.set(title=title, xlabel="August spawners", ylabel="September recruits")
        for ax, (form, fit) in zip(axes[-1], result.fishing.items(), strict=False):
            plot_fit(fit, ax).set(title=f"{form} fishing", xlabel="females", ylabel="derived catch")
        figure.supxlabel("Females per 1000 m². Grey: 95 % confidence band.", fontsize="medium")
        plt.close(figure)
        figure.savefig(path)

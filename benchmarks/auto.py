"""Run AUTO-07p on a model. The tests use this too, as an independent check."""

import os
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

import sympy as sp

from benchmarks.harness import MissingPeer
from crabmodels import Model

_KINDS = {1: "branch", 2: "fold", 3: "hopf"}
_SOURCE = """\
subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  integer ndim, icp(*), ijac
  double precision u(ndim), par(*), f(ndim), dfdu(ndim, *), dfdp(ndim, *)
{rates}
end
subroutine stpnt(ndim, u, par, t)
  integer ndim
  double precision u(ndim), par(*), t
  par(1) = {first}
  u = (/ {start} /)
end
""" + "".join(f"subroutine {name}\nend\n" for name in ("bcnd", "icnd", "fopt", "pvls"))
_CONSTANTS = """\
NDIM={size}, IPS=1, IRS=0, ILP=1, ICP=[1], ISP=2, ISW=1, NPAR=1, JAC=0
NMX=2000, NPR=0, MXBF=10, IID=0, ITMX=20, ITNW=8, NWTN=3, IADS=1
EPSL=1e-10, EPSU=1e-10, EPSS=1e-8, DS=0.01, DSMIN=1e-7, DSMAX=0.5
RL0={low}, RL1={high}
"""


def write(
    folder: Path, model: Model, parameter: str, bounds: Sequence[float], start: Sequence[float]
) -> None:
    """Write AUTO's two input files, starting from an equilibrium at the low end of the range."""
    names = {state: sp.Symbol(f"u({i})") for i, state in enumerate(model.states, 1)}
    names[model.symbols[parameter]] = sp.Symbol("par(1)")
    rates = (
        sp.fcode(rate.xreplace(names), f"f({i})", source_format="free")
        for i, rate in enumerate(model.exact_rates(parameter), 1)
    )
    first, *state = (f"{value:.16e}".replace("e", "d") for value in (bounds[0], *start))
    source = _SOURCE.format(rates="\n".join(rates), first=first, start=", ".join(state))
    (folder / "model.f90").write_text(source)
    constants = _CONSTANTS.format(size=len(state), low=bounds[0] - 1e-6, high=bounds[1])
    (folder / "fort.2").write_text(constants)


def compile_model(folder: Path) -> None:
    """Compile the model and link it with AUTO."""
    library = Path(os.environ.get("AUTO_DIR", "/usr/lib/auto-07p"), "lib")
    objects = [*library.glob("*.o"), *library.glob("libauto.a")]
    if not objects or not shutil.which("gfortran"):
        raise MissingPeer("AUTO-07p or gfortran is not installed (set AUTO_DIR if it is)")
    command = ["gfortran", "-O", "-fopenmp", "model.f90", *map(str, objects), "-o", "model"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def run(folder: Path) -> list[tuple[str, float]]:
    """Run AUTO, and return the kind and parameter of its distinct non-negative special points."""
    subprocess.run([folder / "model"], cwd=folder, check=True, capture_output=True)
    found: list[tuple[str, float]] = []
    for line in (folder / "fort.7").read_text().splitlines():
        if (cells := line.split())[0] != "0" and (kind := _KINDS.get(int(cells[2]))):
            value, _, *state = map(float, cells[4:])
            if min(state) > -1e-7 and all(abs(value - other) > 1e-6 for _, other in found):
                found.append((kind, value))
    return sorted(found, key=lambda point: point[1])

"""The four sets of dimensionless parameters that the thesis prints."""

from crabmodels.dynamics.model import require_known

_LISTING = {
    "kappa": 0.0086, "gamma1": 0.0172, "gamma2": 2, "gamma3": 6.6977, "gamma4": 0.2,
    "lambda1": 0.0288, "theta": 3.3488, "psi": 0.01, "nu1": 3, "nu2": 0.01,
    "delta": 0.0288, "mu1": 5, "mu2": 3.2, "epsilon": 4,
}  # fmt: skip


def parameter_set(name: str = "listing") -> dict[str, float]:
    """Return a set by name: "listing", "table_2_2", "table_2_3" or "captions"."""
    sets = {
        "listing": _LISTING,
        "table_2_3": _LISTING | {"nu1": 1, "nu2": 0.1},
        "captions": _LISTING | {"kappa": 0.02, "gamma1": 0.04, "theta": 1.44, "gamma3": 28.8},
    }
    require_known([name], sets, "parameter set")
    return dict(sets[name])

"""The winter dredge survey."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from crabmodels.display import Table, Tabulated

_SHIPPED = Path(__file__).with_name("winter_dredge_survey.csv")


@dataclass(frozen=True, repr=False, eq=False)
class Survey(Tabulated):
    """Abundance in millions and exploitation as a fraction, by year. NaN means unknown."""

    years: np.ndarray
    juveniles: np.ndarray
    adult_females: np.ndarray
    adult_males: np.ndarray
    total: np.ndarray
    female_exploitation: np.ndarray
    both_sexes_exploitation: np.ndarray
    notes: tuple[str, ...] = ()
    source: str = ""

    def table(self) -> Table:
        """List the figures year by year."""
        columns = self.years, self.juveniles, self.adult_females
        return Table(["Year", "Juveniles", "Adult females"], zip(*columns, strict=True))


def read_survey(path: str | PathLike[str] | None = None) -> Survey:
    """Read a table laid out like the shipped one."""
    file = _SHIPPED if path is None else Path(path)
    years, *counts, female, both = np.genfromtxt(file, delimiter=",", skip_header=1).T
    a, b, c, d = counts
    return Survey(years.astype(int), a, b, c, d, female / 100, both / 100, (), file.name)

"""What a claim is, how its verdict is reached, and how it is shown."""

from crabmodels.ledger.register import Ledger
from crabmodels.ledger.verdicts import Entry, Finding, Formula

__all__ = ["Entry", "Finding", "Formula", "Ledger"]

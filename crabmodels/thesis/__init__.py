"""Becker (2012): bivalves, juvenile crabs and cannibal adults."""

from crabmodels.ledger import Ledger
from crabmodels.thesis.models import holling, lotka_volterra
from crabmodels.thesis.parameters import parameter_set

claims = Ledger(__name__)

__all__ = ["claims", "holling", "lotka_volterra", "parameter_set"]

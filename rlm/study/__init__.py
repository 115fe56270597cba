"""What an estimator does on simulated series, found by Monte Carlo."""

from rlm.study._marks import corrected, each, with_interval
from rlm.study._monte_carlo import monte_carlo
from rlm.study._reporting import DegenerateReplicateWarning
from rlm.study._summary import summarize

__all__ = [
    "DegenerateReplicateWarning",
    "corrected",
    "each",
    "monte_carlo",
    "summarize",
    "with_interval",
]

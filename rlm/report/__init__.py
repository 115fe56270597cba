"""From one series to a corrected Hurst exponent, with the reasons to doubt it."""

# The first three are not public: they are what the command line needs of the private modules.
from rlm.report._choices import calendar_periods as calendar_periods
from rlm.report._fit_checks import FAILURES as FAILURES
from rlm.report._given import take as take
from rlm.report.analysis import estimate
from rlm.report.fit_result import Fit
from rlm.report.fitting import fit
from rlm.report.result import Report

__all__ = ["Fit", "Report", "estimate", "fit"]

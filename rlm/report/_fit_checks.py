"""The reasons to doubt a fit, each with what to do about it."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rlm._core.errors import Finding, counted
from rlm.data.peaks import Peaks
from rlm.data.series import Data
from rlm.inference.fitted import Fitted
from rlm.inference.shifts import rival_shifts
from rlm.model.assembly import distance_from_gaussian
from rlm.model.model import Parameters
from rlm.model.parts import Arma
from rlm.report._residuals import Residuals
from rlm.report.findings import Wording, findings

_FEW = 30
_VAGUE = 0.255  # The standard error at which a 95% interval is 1 wide.
#: n (1 - rho) for a random walk about a trend is above this less than once in a thousand times.
_UNIT_ROOT = 42.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Checks:
    """A fit to be checked. Each check returns its fault and the advice, or None."""

    data: Data
    fitted: Fitted
    residuals: Residuals
    seasons: tuple[float, ...]
    all_orders: bool
    say: Wording

    def findings(self) -> tuple[Finding, ...]:
        """Return every doubt that the fit raises, the gravest first."""
        # A few jumps can drive H above 1, and are then the better explanation.
        shifts = None if self._walk else self._if_apt("shifts", self._shifts)
        wanders = None if shifts else self._nonstationary()
        season = self._if_apt("year", self._unseen_year) or (None if wanders else self._season())
        unsettled = None if wanders else self._unsettled()
        return findings(
            {
                "unconverged": self._unconverged(explained=bool(wanders)),
                "nonstationary": wanders,
                "bound": self._bound(explained=bool(wanders or unsettled or shifts)),
                "unsettled": unsettled,
                "outliers": self._code(),
                "sparse": self._sparse(),
                "levels": None if wanders else self._if_apt("gaussian", self._not_gaussian),
                "seasonal": season,
                "shifts": shifts,
                "misfit": None if wanders or season else self._misfit(),
            }
        )

    def _if_apt(self, name: str, check: Callable[[], str | None]) -> str | None:
        return None if name in self.fitted.model.observation.traits.unchecked else check()

    def _unconverged(self, explained: bool) -> str | None:
        converged = sum(each.weight for each in self.fitted.candidates if each.converged)
        if self.fitted.best.converged and converged > 0.5:
            return None
        fault = "The search did not reach a maximum, so the number is no estimate."
        advice = f"Give a low order ({self.say.order.format(0, 0)}), and look for wild values."
        return fault if explained else f"{fault} {advice}"

    def _bound(self, explained: bool) -> str | None:
        def at_bound(at: Parameters) -> bool:
            partials = at.model.part(Arma).parameters
            low, high = at.model.bounds[:, at.model.mask("hurst")]
            stuck = (at["hurst"] <= low + 1e-3) | (at["hurst"] >= high - 1e-3)
            return stuck.any() or not all(p.low < at[p.name] < p.high for p in partials)

        stuck = [
            each
            for each in self.fitted.candidates
            if at_bound(each.maximum.parameters) or at_bound(each.parameters)
        ]
        if sum(each.weight for each in stuck) < 0.5:
            return None
        where = "an AR or MA coefficient" if 0.05 <= stuck[0].hurst <= 1.45 else "H"
        advice = "Give a lower order, or the period of any season."
        if stuck[0].hurst < 0.05:
            advice = self.fitted.model.observation.traits.too_low.format(say=self.say)
        fault = f"The fit stopped with {where} at a bound, so the number is no estimate."
        return fault if explained else f"{fault} {advice}"

    def _nonstationary(self) -> str | None:
        try_levels = (
            f"If it holds prices or other levels, fit their changes with {self.say.levels}, and "
            f"for prices add {self.say.log}."
        )
        if self.fitted.hurst < 1:
            # An AR coefficient near 1 can stand in for a running sum, and leave H at 1/2.
            return (
                f"The record cannot be told from a random walk. {try_levels}"
                if self._walk
                else None
            )
        return self.fitted.model.observation.traits.too_high.format(
            wanders="H is 1 or more: the record wanders, and has no mean to return to.",
            try_levels=try_levels,
            otherwise="If it is a smooth signal, take values further apart."
            if self.fitted.hurst > 1.4
            else "Otherwise quote H as that of a non-stationary series.",
        )

    @cached_property
    def _walk(self) -> bool:
        observation = self.fitted.model.observation
        errors = self.fitted.model.anomalies[observation.seen]
        restless = len(errors) * np.diff(errors).var() / (2 * errors.var())
        apt = "walk" not in observation.traits.unchecked
        return apt and restless <= min(_UNIT_ROOT, 0.05 * len(errors))

    def _code(self) -> str | None:
        """A lowest or highest value that lies further from the rest than those from one another."""
        levels, counts = np.unique(self.data.given[~np.isnan(self.data.given)], return_counts=True)
        for end, rest in ((0, levels[1:]), (-1, levels[:-1])):
            gap = self.say.gap.format(value := f"{levels[end]:.10g}")
            usual = counts[end] > 1 or re.fullmatch(r"-?99+(\.9+)?", value)
            if (
                usual
                and len(rest) > 3
                and np.abs(rest / 2 - levels[end] / 2).min() > np.ptp(rest / 2)
            ):
                return (
                    f"The value {value} ({counts[end]:,} of them) lies far from all the others. "
                    f"If it stands for a missing value, make it a gap ({gap})."
                )
        return None

    def _sparse(self) -> str | None:
        counts = self.data.levels[1]
        if (others := counts.sum() - counts.max()) >= min(_FEW, counts.max()):
            return None
        return (
            f"Only {others} values differ from the commonest one, so the fit rests on little, and "
            "its interval is rough. Use a finer or a longer record."
        )

    def _not_gaussian(self) -> str | None:
        if not (distance := distance_from_gaussian(self.fitted.model)):
            return None
        return (
            "The values are far from Gaussian (the cumulative shares differ by up to "
            f"{distance:.0%}), which usually lowers H. With {self.say.ranks} only their ranks "
            "count."
        )

    def _season(self) -> str | None:
        peaks = Peaks(self.residuals.values)
        # In a long record a peak can be sure and still too faint to move H.
        strong = [p for p in peaks.towering(0.001) if peaks.power[p - 1] > 0.01 * peaks.power.sum()]
        if not strong:
            return None
        period = f"{peaks.period(strong[0]):.5g}"
        every = [*(f"{each:.10g}" for each in self.seasons), period]
        return (
            f"The residuals have a cycle of {period} steps, which the fit takes for memory or for "
            f"noise. Add it to the seasons ({self.say.seasons(every)})."
        )

    def _unseen_year(self) -> str | None:
        years = self.fitted.model.n / (self.data.per_year or np.inf)
        if not 0.25 < years < 2 or self.fitted.hurst < 0.5 + self.fitted.error:
            return None
        return (
            "The record covers less than two years, too little to fit a yearly season. If the "
            "quantity has one, it passes for memory or for a trend, and only a longer record can "
            "say what H is."
        )

    def _shifts(self) -> str | None:
        places = [self.data.span.start + time for time in rival_shifts(self.fitted.best.maximum)]
        if not places:
            return None
        if self.data.index is None:
            shown = "position " + "; ".join(f"{place:,}" for place in places)
        else:
            shown = "; ".join(str(self.data.index[at]).removesuffix(" 00:00:00") for at in places)
        return (
            f"Short memory with {counted(len(places), 'jump')} in level (at "
            f"{shown}) explains the record as well, so the memory may not be real. If the "
            "instrument or the rules changed then, fit the stretches between the jumps."
        )

    def _unsettled(self) -> str | None:
        if self.fitted.error < _VAGUE:
            return None
        return (
            "The interval for H is wider than 1, and that for the trend hangs on H. The record is "
            "too short or too coarse to see past its short memory, or past a cycle of no fixed "
            "length. Only a longer one can settle it, or an order that is known beforehand."
        )

    def _misfit(self) -> str | None:
        if not self.residuals.misfit:
            return None
        advice = (
            "No order that is tried mends that. Give a higher one, as with "
            f"{self.say.order.format(6, 1)}, and quote H only if it stays put."
            if self.all_orders
            else f"Use {self.say.any_order}."
        )
        return (
            f"The model does not fit: the residuals have {self.residuals.misfit}, and the interval "
            f"does not allow for that. {advice}"
        )

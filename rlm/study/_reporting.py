"""What a study tells its caller of the replicates that warned or failed."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

from rlm._core.errors import NonStationaryWarning, RlmWarning, warn
from rlm.study._outcome import Cell, Outcome

if TYPE_CHECKING:
    import pandas as pd


class DegenerateReplicateWarning(RlmWarning):
    """Some replicates of a study gave no estimate, so its summary describes only the others.

    Examples
    --------
    >>> import rlm, warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     study = rlm.monte_carlo(rlm.FGN(0.7), 256, quantizers=rlm.Rounding(100.0),
    ...                             estimators=rlm.dfa, replicates=5)
    >>> caught[0].category.__name__, int(study.failure.count())
    ('DegenerateReplicateWarning', 5)
    """


def pass_on_warnings(outcomes: dict[Cell, Outcome], stationary: bool) -> None:
    """Issue each category of warning once, but no doubt of series known to be `stationary`."""
    found: dict[type[Warning], list[tuple[Hashable, Hashable, str]]] = {}
    for (observation, estimator), outcome in outcomes.items():
        for category, message in outcome.warnings.items():
            found.setdefault(category, []).append((observation, estimator, message))
    if stationary:
        found.pop(NonStationaryWarning, None)
    for category, cases in found.items():
        places = ", ".join(f"{case[1]!r} on {case[0]!r}" for case in cases)
        text = f"at least one replicate drew this warning from {places}: {cases[0][2]}"
        warn(_worded(category, text))


def _worded(category: type[Warning], text: str) -> Warning:
    """Return a warning with this text, whatever arguments its class takes."""
    try:
        return category(text)
    except Exception:
        if category.__str__ is not Warning.__str__:  # It may need what `__init__` would have set.
            category = type(category.__name__, (category,), {"__str__": Warning.__str__})
        return Warning.__new__(category, text)


def report_failures(study: "pd.DataFrame", replicates: int) -> None:
    """Warn, with their count, if any replicates gave no estimate."""
    failed = study[study["failure"].notna()]
    if len(failed):
        counts = failed.groupby(["estimator", "observation"], observed=True)["replicate"].nunique()
        places = ", ".join(
            f"{count} for {estimator!r} on {observation!r}"
            for (estimator, observation), count in zip(counts.index, counts, strict=True)
        )
        warn(
            f"of {replicates} replicates, some gave no estimate: {places}. Their rows hold NaN, "
            f"and the column 'failure' says why. The first: {failed['failure'].iloc[0]}",
            DegenerateReplicateWarning,
        )

"""The rows of a fit's table that say what was recorded, and what was assumed."""

from typing import Any

from rlm.data.seasons import calendar_periods
from rlm.data.series import Data
from rlm.inference.fitted import Fitted
from rlm.model.assembly import Specification
from rlm.model.terms import GrowingWaves, Waves
from rlm.report._fit_tables import parameters
from rlm.report.summary import grid_rows, grid_text

_Rows = list[tuple[str, str]]


def record_rows(data: Data, fields: dict[str, Any]) -> _Rows:
    """`fields` are those of :meth:`Fit.to_dict`."""
    step, gaps, aside = data.step, fields["gaps"], len(fields["outliers"])
    text = f"a step is one {step}; " if step[0].isalpha() else f"a step is {step}; "
    text = {"step": "", "event": "events, one step each; "}.get(step, text)
    text += f"{gaps:,} missing" if gaps else "none missing"
    rows = [("record", f"{text}, {aside:,} set aside" if aside else text)]
    if len(grids := data.instrument.grids) > 1:
        starts = (data.label(max(at, data.span.start)) for at in grids)
        rows += [("grid", f"{grid_text(grid)} from {next(starts)}") for grid in grids.values()]
    else:
        rows += grid_rows(data.grid)
    if fields["censored"]:
        rows.append(("limits", f"{fields['censored']:,} known only to lie past one"))
    return rows


def model_rows(fitted: Fitted, wanted: Specification, data: Data, all_orders: bool) -> _Rows:
    model = fitted.model
    names = {steps: f"a {name}" for name, steps in calendar_periods(data.per_year, model.n).items()}
    seasons = ", ".join(names.get(each, f"{each:.5g} steps") for each in wanted.periods or ())
    where = "the mean and the spread" if model.spread.season.term(Waves).periods else "the mean"
    where += "; it changes" if model.mean.only(GrowingWaves).terms else ""
    weight = sum(c.weight for c in fitted.candidates if c.parameters.model.latent == model.latent)
    family = f"{model.family} with noise" if model.noisy else str(model.family)
    rows = [
        ("values", model.observation.traits.values),
        ("season", f"{seasons}, in {where}" if seasons else "none"),
        ("model", f"orders averaged; {family} has {weight:.0%}" if all_orders else family),
    ]
    if wanted.degree > 1:
        rows.append(("curve", f"the trend is a polynomial of degree {wanted.degree}"))
    if fitted.noise:
        rows.append(("noise", f"{fitted.noise:.0%} of the variance"))
    if model.spread.volatility is not None:
        rows.append(("variance", "changes, and is followed"))
    return rows


def parameter_rows(fitted: Fitted) -> _Rows:
    """The short memory of the heaviest order, and its AIC."""
    found, rows = parameters(fitted), []
    for kind in "ar", "ma":
        terms = [row for name, row in found.items() if str(name).startswith(kind)]
        shown = (f"{row.estimate:+.2f} (s.e. {row.standard_error:.2f})" for row in terms)
        rows += [(f"{kind.upper()} {lag}", text) for lag, text in enumerate(shown, 1)]
    return [*rows, ("AIC", f"{fitted.best.aic:,.1f}; only for fits with the same mean")]

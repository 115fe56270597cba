"""What the prose says about the tables, against the published tables themselves."""

import numpy as np

from rlm._core.checks import Floats
from rlm.bias import local_whittle_tradeoff
from rlm.paper._settings import HURSTS, published
from rlm.paper.results._check import Checks, Comparison, Evidence, above, below, equal, literal
from rlm.paper.results._tools import rounded
from rlm.processes import FGN

# Positions along the axes of a column: H, length, observation and setting.
_LOW, _HIGH = 0, 1
_SHORT, _LONG = 0, 1
_SIGN, _COARSE, _MEDIUM, _FINE, _UNROUNDED = range(5)
_QUANTIZED = slice(_UNROUNDED)


def _column(estimator: str, name: str) -> Floats:
    """Return one statistic, with H taken off a mean or a quantile."""
    rows = published().query(f"estimator == '{estimator}'")
    values = rows[name] if name == "se" else rows[name] - rows["hurst"]
    return values.to_numpy(dtype=float).reshape(2, 2, 5, 4)


def _always(quantity: str, *cells: object) -> Comparison:
    truths = np.concatenate([np.ravel(np.asarray(cell)) for cell in cells])
    return equal(f"cases in which {quantity}", truths.sum(), truths.size)


def _local_whittle() -> Evidence:
    bias, error, top = (_column("lw", name) for name in ("mean", "se", "q975"))
    plain, scores = bias[:, :, _UNROUNDED], np.abs(bias / error)[:, _LONG, _UNROUNDED]
    yield _always("the unrounded estimate rises from n^0.5 to n^0.8", plain[..., 3] > plain[..., 0])
    yield _always("its bias is positive at n^0.8", plain[..., 3] > 0)
    yield _always("its bias is negative at n^0.5 in short series", plain[:, _SHORT, 0] < 0)
    yield _always("it is insignificant, as said", scores[_LOW, :3] < 1.96, scores[_HIGH, 0] < 1.96)
    yield _always("a quantized mean is significantly low", (bias / error)[:, :, _QUANTIZED] < -1.96)
    yield _always("a coarser grid lowers the estimate", np.diff(bias[:, :, _COARSE:], axis=2) > 0)
    grows = (bias[..., 3] < bias[..., 0])[:, :, _QUANTIZED]
    excepted = np.zeros_like(grows)
    excepted[_LOW, _SHORT, _MEDIUM:] = True
    yield _always("the bias is worse at n^0.8 than n^0.5, the footnote aside", grows[~excepted])
    change = ((bias[..., 3] - bias[..., 0]) / np.hypot(error[..., 3], error[..., 0]))[_LOW, _SHORT]
    yield above("the footnote's change at χ = 0.5, in standard errors", change[_FINE], 1.96)
    worse = (bias[_HIGH] < bias[_LOW])[:, _QUANTIZED, 2:]
    yield _always("the bias is worse at H = 0.85 than at 0.7, from m = n^0.7 up", worse)
    # Below that the tables are too noisy to tell, so we ask the prediction.
    low, high = (local_whittle_tradeoff(rounded(FGN(h), 0.5), 2**14, 128) for h in HURSTS)
    ratio = (high.rounding_bias / low.rounding_bias)[0]
    yield literal(above("their predicted ratio at m = n^0.5, n = 2¹⁴, χ = 0.5", ratio, 1))
    yield _always("the standard error falls as m grows", np.diff(error) < 0)
    named = top[_LOW, _SHORT, _COARSE, 3], top[_HIGH, _SHORT, :_MEDIUM, 3], top[:, _LONG, :_FINE, 3]
    yield _always("a 97.5% quantile said to be below H is", *(cells < 0 for cells in named))


def _dfa() -> Evidence:
    bias, error, top = (_column("dfa", name) for name in ("mean", "se", "q975"))
    yield _always("a quantized mean is significantly low", (bias / error)[:, :, _QUANTIZED] < -1.96)
    quantity = "the 97.5% quantile less H at q = 1, n = 2¹⁴, at worst for signs and χ = 0.1"
    yield below(quantity, top[:, _LONG, :_MEDIUM, 3].max(), 0.005)
    gain = (np.abs(bias[..., 0]) - np.abs(bias[..., 3]))[:, _SHORT, _QUANTIZED]
    quantity = "q = 1 is no more biased than q = 0.25 in short series, where said"
    yield _always(quantity, gain[_LOW] >= 0, gain[_HIGH, _MEDIUM:] >= 0)
    yield _always("it is more biased, where said", gain[_HIGH, :_MEDIUM] < 0)


def _comparison() -> Evidence:
    whittle, dfa = (np.abs(_column(name, "mean"))[:, :, _QUANTIZED] for name in ("lw", "dfa"))
    errors = [_column(name, "se")[:, :, _QUANTIZED] for name in ("lw", "dfa")]
    widest = (dfa - whittle)[..., 3]
    quantity = "the greatest gap between m = n^0.8 and q = 1 in short series, H = 0.7"
    yield below(quantity, np.abs(widest[_LOW, _SHORT]).max(), 0.005)
    yield _always("local Whittle is the less biased there at H = 0.85", widest[_HIGH, _SHORT] > 0)
    scores = (widest / np.hypot(*errors)[..., 3])[:, _LONG]
    yield below("DFA's bias less local Whittle's in long series, in s.e.: mean", scores.mean(), -4)
    yield below("the same in the case least favourable to DFA", scores.max(), 1.96)
    yield _always("m = n^0.5 is less biased than q = 0.25", (whittle < dfa)[..., 0])
    yield _always("it has the smaller standard error too", (errors[0] < errors[1])[..., 0])


CHECKS: Checks = {
    "Reading Tables 1 and 2": _local_whittle,
    "Reading Tables 3 and 4": _dfa,
    "Local Whittle against DFA": _comparison,
}

"""A figure that pyplot does not know about and that displays itself in a notebook."""

import base64
import io
from typing import Literal

import matplotlib.figure
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

# At five inches, matplotlib's 10 pt type is still 10 px high on a phone 390 px wide.
WIDTH = 5.0
_DOTS_PER_INCH = 200
_SCREEN_PIXELS_PER_INCH = 116

Sharing = bool | Literal["row", "col"]


class Figure(matplotlib.figure.Figure):
    """A matplotlib figure that shows as a compact PNG when it ends a notebook cell.

    Make one with :func:`figure`. Its panels are in ``axes``, row by row, and ``savefig`` writes
    any format that matplotlib knows. It needs no closing, because pyplot never holds it.

    Examples
    --------
    >>> import rlm
    >>> isinstance(rlm.plots.figure(), rlm.plots.Figure)
    True
    """

    def __repr__(self) -> str:
        count = len(self.axes)
        return f"<Figure with {count} panel{'' if count == 1 else 's'}>"

    def _repr_png_(self) -> bytes:
        full, compact = io.BytesIO(), io.BytesIO()
        self.savefig(full, format="png", dpi=_DOTS_PER_INCH, pil_kwargs={"compress_level": 0})
        # A palette makes the file a third of the size; this method keeps white and lines true.
        with Image.open(full) as image:
            colours = image.convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE)
        colours.save(compact, format="png")
        return compact.getvalue()

    def _ipython_display_(self) -> None:
        # Once the inline backend is active, its printer outranks every _repr_*_ method.
        from IPython.display import publish_display_data

        picture = base64.b64encode(self._repr_png_()).decode("ascii")
        width = round(self.get_figwidth() * _SCREEN_PIXELS_PER_INCH)
        publish_display_data(  # type: ignore[no-untyped-call,unused-ignore]
            {"image/png": picture, "text/plain": repr(self)}, {"image/png": {"width": width}}
        )


def figure(
    rows: int = 1,
    columns: int = 1,
    *,
    height: float | None = None,
    sharex: Sharing = False,
    sharey: Sharing = False,
) -> Figure:
    """Make an empty :class:`Figure` with a grid of panels, sized to stay legible on a phone.

    Parameters
    ----------
    rows, columns : int
        The shape of the grid. More than two columns are hard to read on a phone.
    height : float, optional
        In inches; by default it follows from the grid. The width is five inches.
    sharex, sharey : bool or {"row", "col"}
        Which panels share an axis.

    Examples
    --------
    >>> import rlm
    >>> fig = rlm.plots.figure(2, 1, sharex=True)
    >>> top, bottom = fig.axes
    >>> _ = top.plot([1, 2, 3], **rlm.plots.style("signs"))
    >>> fig
    <Figure with 2 panels>
    """
    if rows < 1 or columns < 1:
        raise ValueError(f"rows and columns must be at least 1, got {rows} and {columns}")
    if height is None:
        height = 3.4 if rows == columns == 1 else 1.0 + 1.9 * rows
    fig = Figure(
        figsize=(WIDTH, height), dpi=_DOTS_PER_INCH, facecolor="white", layout="constrained"
    )
    FigureCanvasAgg(fig)
    fig.subplots(rows, columns, sharex=sharex, sharey=sharey)
    for ax in fig.axes:
        ax.spines[["top", "right"]].set_visible(False)
        ax.tick_params(labelsize=9.5)
        ax.grid(color="0.92", linewidth=0.6)
        ax.set_axisbelow(True)
        ax.title.set_fontsize(10)
    return fig

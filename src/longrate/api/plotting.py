"""Charts for notebooks and scripts."""

from typing import TYPE_CHECKING

from longrate.api.curves import tabulate
from longrate.api.saving import main_chart
from longrate.core.curve import Curve
from longrate.core.results import Result
from longrate.project.curve_specs import Spec

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(item: Result | Curve | Spec | list[Curve | Spec], ax: "Axes | None" = None) -> "Axes":
    """Draw a result's or a fit's main chart, or the spot rates of curves.

    Parameters
    ----------
    item
        A result, or one or more curves, each as anything that `load_curve` takes.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> axes = longrate.plot(["uk-2026", "weitzman-2001"])
    >>> axes.get_xlabel()
    'Years ahead'
    """
    from matplotlib import pyplot

    from longrate.report.charts import draw

    chart = main_chart(item if isinstance(item, Result) else tabulate(item, compounding="annual"))
    return draw(chart, ax or pyplot.subplots(figsize=(8, 4.2), layout="constrained")[1])

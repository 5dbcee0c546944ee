"""Charts, drawn with matplotlib."""

import io
import re
import textwrap
import threading
import warnings
from typing import Any, Literal

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from longrate.core.arrays import Floats
from longrate.core.formatting import money_places, show
from longrate.core.text import printable
from longrate.files.words import unique
from longrate.report.document import COLOURS, Chart, Trace

_DASHES = ("-", (0, (5, 2)), (0, (1, 1.5)))  # They tell repeated colours apart.
_STYLE: Any = {"font.size": 9.5, "svg.fonttype": "none", "svg.hashsalt": "longrate"}
_DRAWING = threading.Lock()  # matplotlib's settings are global.


def image(chart: Chart, kind: Literal["svg", "png"]) -> bytes:
    with _DRAWING, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|constrained_layout")
        figure = Figure(figsize=(8, _height(chart)), layout="constrained")
        draw(chart, figure.subplots())
        out = io.BytesIO()
        figure.savefig(out, format=kind, dpi=160, metadata={"Date": None} if kind == "svg" else None)
    return out.getvalue()


def inline_svg(chart: Chart) -> str:
    """The chart as an element to put inside a page."""
    svg = image(chart, "svg").decode()
    svg = re.sub(r"<metadata>.*?</metadata>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    return re.sub(
        r"<[^>]+>", lambda tag: re.sub(r'^<g id="[^"]*"| xmlns(:xlink)?="[^"]*"', _bare, tag[0]), svg
    )


def _bare(match: re.Match[str]) -> str:
    return "<g" if match[0].startswith("<g") else ""


def draw(chart: Chart, axes: Axes) -> Axes:
    scale = 100 if chart.percent else 1
    earlier = [each for each in axes.lines if not str(each.get_label()).startswith("_child")]
    if _has_names(chart):
        is_waterfall = chart.traces[0].style == "waterfall"
        handles = _waterfall(chart.traces[0], axes) if is_waterfall else _named_bars(chart, axes, scale)
        axes.set_xlabel(_label(chart.y_label, 100))
        values: Axis = axes.xaxis
    else:
        handles = [_trace(trace, axes, i, scale) for i, trace in enumerate(chart.traces, len(earlier))]
        axes.set(xlabel=_label(chart.x_label), ylabel=_label(chart.y_label))
        axes.set(xscale="log" if chart.log_x else "linear", yscale="log" if chart.log_y else "linear")
        if not chart.log_y and axes.get_ylim()[0] < 0 < axes.get_ylim()[1]:
            axes.axhline(0, color="#666666", linewidth=0.7)
        values = axes.yaxis
    if not chart.log_y:
        values.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 12) + 0:,.10g}"))
    values.grid(color="#E3E3E3", linewidth=0.7)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    longest = max(map(len, np.asarray(chart.traces[0].x))) if _has_names(chart) else 0
    width = min(64, 84 - min(longest, 45))  # Long names leave the title less room.
    axes.set_title(
        textwrap.fill(_label(chart.title, 200), width), loc="left", fontweight="bold", fontsize=10.5
    )
    labels = unique([*(str(x.get_label()) for x in earlier), *(_label(x.label, 36) for x in chart.traces)])
    for handle, label in zip(handles := [*earlier, *handles], labels, strict=True):
        handle.set_label(label)  # A later chart on these axes adds to the legend.
    if len(handles) > 1:
        axes.legend(handles, labels, frameon=False, loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=8.5)
    return axes


def _label(text: str, longest: int = 80) -> str:
    """A label cut to length, and escaped so that matplotlib does not read it as mathematics."""
    text = printable(text)
    return (text if len(text) <= longest else text[: longest - 1] + "…").replace("$", r"\$")


def _has_names(chart: Chart) -> bool:
    return np.asarray(chart.traces[0].x).dtype.kind == "U"


def _bars_per_name(chart: Chart) -> int:
    """How many bars each name has."""
    return len(chart.traces) if chart.bars_from is None else 1


def _height(chart: Chart) -> float:
    rows = np.size(chart.traces[0].x) * (0.14 + 0.12 * _bars_per_name(chart))
    return float(np.clip(1 + rows, 2.2, 9)) if _has_names(chart) else 3.8


def _scaled(values: Any, scale: float) -> Floats:
    array = np.asarray(values, float)
    scaled = np.where(np.abs(array) < 1e200, array, np.nan) * scale
    return scaled if scale == 1 else scaled.round(9)  # Or a flat rate's axis would magnify its rounding.


def _trace(trace: Trace, axes: Axes, index: int, scale: float) -> Any:
    x, y = np.asarray(trace.x, float), _scaled(trace.y, scale)
    colour, dashes = COLOURS[index % len(COLOURS)], _DASHES[index // len(COLOURS) % len(_DASHES)]
    if trace.low is not None and trace.high is not None:
        axes.fill_between(
            x, _scaled(trace.low, scale), _scaled(trace.high, scale), color=colour, alpha=0.15, lw=0
        )
    match trace.style:
        case "bars":  # One outline for all the bars keeps the file small.
            usual = np.median(np.diff(x)) if len(x) > 1 else 1.0
            half = np.minimum(np.diff(x, prepend=-np.inf), np.diff(x, append=np.inf)).clip(max=usual) / 2
            corners = np.column_stack([x - half, x - half, x + half, x + half]).ravel()
            heights = np.column_stack([0 * y, y, y, 0 * y]).ravel()
            return axes.fill(
                corners, np.nan_to_num(heights), color=colour, alpha=0.9 if index else 0.4, lw=0
            )[0]
        case "points":
            return axes.plot(x, y, "o", color=colour, markersize=3 if len(x) > 20 else 6)[0]
        case style:
            shape = "steps-pre" if style == "steps" else "default"
            line = "--" if style == "dashed" else dashes
            mark = "o" if len(x) == 1 else ""  # One point makes no line.
            return axes.plot(x, y, color=colour, linewidth=1.6, linestyle=line, drawstyle=shape, marker=mark)[
                0
            ]


def _named_bars(chart: Chart, axes: Axes, scale: float) -> list[Any]:
    names = [_label(name, 45) for name in np.asarray(chart.traces[0].x).tolist()]
    per_name, handles = _bars_per_name(chart), []
    start = 0 if chart.bars_from is None else scale * chart.bars_from
    thickness = 0.75 / per_name
    axes.use_sticky_edges = chart.bars_from is None
    for i, trace in enumerate(chart.traces):
        rows = np.arange(len(names)) + (i % per_name - (per_name - 1) / 2) * thickness
        hatch = "///" if i >= len(COLOURS) else None
        colour = COLOURS[i % len(COLOURS)]
        lengths = _scaled(trace.y, scale) - start
        handles.append(axes.barh(rows, lengths, thickness, left=start, color=colour, hatch=hatch))
        if trace.low is not None and trace.high is not None:
            axes.hlines(
                rows, _scaled(trace.low, scale), _scaled(trace.high, scale), color="black", linewidth=1
            )
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.axvline(start, color="#666666", linewidth=0.7)
    return handles


def _waterfall(trace: Trace, axes: Axes) -> list[Any]:
    """Each change starts where the one above it ended. A sign beside each bar does the work of its colour."""
    sizes = np.asarray(trace.y, float)
    rows, levels = np.arange(len(sizes)), sizes[:-1].cumsum()
    starts, places = np.array([0, *levels[:-1], 0]), money_places([np.abs(sizes).max()])
    changes = (rows > 0) & (rows < rows[-1])
    colours = np.where(changes, np.where(sizes > 0, COLOURS[0], COLOURS[1]), "#777777")
    axes.use_sticky_edges = False
    bars = axes.barh(rows, sizes, 0.7, left=starts, color=colours)
    axes.vlines(levels, rows[:-1] - 0.35, rows[1:] + 0.35, color="#333333", linewidth=0.7)
    for row, start, size, is_change in zip(rows, starts, sizes, changes, strict=True):
        text = show(size, "money", places)
        if is_change and size > 0:
            text = f"+{text}"
        end = max(start, start + size), row
        axes.annotate(text, end, xytext=(4, 0), textcoords="offset points", va="center", fontsize=8.5)
    axes.set_xmargin(0)
    left, right = axes.get_xlim()
    axes.set_xlim(left, right + 0.13 * (right - left))
    axes.set_yticks(rows, np.asarray(trace.x).tolist())
    axes.set_ylim(len(rows) - 0.5, -0.5)
    return [bars]

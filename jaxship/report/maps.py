"""World maps on a matplotlib axis."""

import functools
from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch, Polygon
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike

from jaxship.analysis.wording import gate_title
from jaxship.network.gates import Gate
from jaxship.network.land import land_rings
from jaxship.report import palette, style
from jaxship.report.projection import arc_segments, gate_marks, outline, project, robinson
from jaxship.report.scales import FAINTEST_LANE, colour_limit, round_up

_KEY_HEIGHT = 27
_HALO = [withStroke(linewidth=2.2, foreground="white")]


def draw_land(axes: Axes) -> None:
    """Sea and land in the Robinson projection. Place things on it with `robinson`."""
    edge = outline()
    axes.add_artist(Polygon(edge, facecolor=palette.SEA, edgecolor=palette.RULE, linewidth=0.6, zorder=0))
    axes.add_artist(PathPatch(_land(), facecolor=palette.LAND, linewidth=0, zorder=1)).set_in_layout(False)
    axes.set(xlim=(-181, 181), ylim=(edge[:, 1].min() - 1, edge[:, 1].max() + 1), aspect="equal")
    axes.set_axis_off()


@functools.cache
def _land() -> Path:
    return Path.make_compound_path(*(Path(project(ring), closed=True) for ring in land_rings()))


def draw_port_map(
    axes: Axes,
    lon: ArrayLike,
    lat: ArrayLike,
    colour: ArrayLike,
    size: ArrayLike,
    colour_label: str = "Days of port calls lost",
    size_label: str = "Calls missed",
    limit: float | None = None,
    firm: ArrayLike | None = None,
    gates: Iterable[Gate] = (),
) -> None:
    """Ports with areas in proportion to `abs(size)`: red for a positive `colour`, blue for a negative one.

    The colours end at `-limit` and `limit`. Ports that are not `firm` are drawn faint.
    """
    x, y = robinson(lon, lat)
    colour, size = np.asarray(colour, float), np.abs(np.asarray(size, float))
    firm = np.ones(len(x), bool) if firm is None else np.asarray(firm, bool)
    limit = limit or colour_limit(colour, firm)
    scale = ScalarMappable(Normalize(-limit, limit), style.LOSS_COLOURS)
    known = np.isfinite(colour) & np.isfinite(size)
    largest = round_up(size[known].max(initial=0) / 2)
    area_per_unit = (1.25 * _width_inches(axes)) ** 2 / largest

    draw_land(axes)
    for chosen, alpha, edge in ((known & ~firm, 0.45, "#8a949e"), (known & firm, 0.92, "#3b4652")):
        order = np.flatnonzero(chosen)[np.argsort(-size[chosen])]
        area = np.maximum(size[order] * area_per_unit, 1.5)
        fill = scale.to_rgba(colour[order])
        axes.scatter(x[order], y[order], area, fill, alpha=alpha, edgecolors=edge, linewidths=0.25, zorder=3)
    for gate in gates:
        _draw_gate(axes, gate)

    axes.set_ylim(bottom=axes.get_ylim()[0] - _KEY_HEIGHT)
    bar = axes.figure.colorbar(
        scale,
        cax=axes.inset_axes((0.07, 0.07, 0.26, 0.018)),
        orientation="horizontal",
        extend="both",
        ticks=np.linspace(-limit, limit, 5),
        format=lambda value, _: f"{value:g}".replace("-", "−"),
    )
    bar.outline.set_visible(False)
    bar.ax.tick_params(length=0, labelsize=_key_points(axes))
    bar.ax.set_title(colour_label, fontsize=_key_points(axes), fontweight="normal", loc="center", pad=4)
    dots = {
        f"{value:,g}": Line2D(
            [],
            [],
            ls="",
            marker="o",
            ms=np.sqrt(value * area_per_unit),
            mfc="white",
            mec=palette.MUTED,
            mew=0.6,
        )
        for value in (largest / 10, largest / 2, largest)
    }
    _draw_key(axes, size_label, dots, centre=0.51)


def draw_lanes(axes: Axes, ends: np.ndarray, change_per_day: np.ndarray, title: str) -> None:
    """Lanes, with (lanes, 2, 2) `ends` as lon and lat, as wide as the traffic that they lost or gained."""
    largest = np.abs(change_per_day).max(initial=0)
    if not largest:
        return
    shown = np.abs(change_per_day) > FAINTEST_LANE * largest
    segments, lane = arc_segments(ends[shown, 0], ends[shown, 1])
    points_per_ship = 0.45 * _width_inches(axes) / largest
    # One line for each of a few dozen widths keeps the SVG small and quick to draw.
    width = 2 ** (np.rint(8 * np.log2(np.abs(change_per_day[shown][lane]) * points_per_ship)) / 8)
    gained = change_per_day[shown][lane] > 0
    broken = np.concatenate([segments, np.full((len(segments), 1, 2), np.nan)], axis=1)
    for points in np.unique(width):
        for side, colour in ((~gained, palette.LANE_LOST), (gained, palette.LANE_GAINED)):
            x, y = broken[side & (width == points)].reshape(-1, 2).T
            # Thin lanes fade, so that one near the cut-off does not show as loose fragments.
            alpha = min(8 * points / (largest * points_per_ship), 1)
            axes.add_artist(
                Line2D(x, y, color=colour, lw=max(points, 0.3), alpha=alpha, solid_capstyle="round")
            )
    sample = round_up(largest / 2.5)
    lines = {
        f"{sample:g} {word}": Line2D([], [], color=colour, lw=sample * points_per_ship)
        for word, colour in (("fewer", palette.LANE_LOST), ("more", palette.LANE_GAINED))
    }
    _draw_key(axes, title, lines, centre=0.8)


def _draw_gate(axes: Axes, gate: Gate) -> None:
    (x, y), segments = gate_marks(np.array(gate.line))
    for segment in segments:
        axes.plot(*segment.T, color=palette.INK, linewidth=1.2, zorder=4)
    axes.plot(x, y, "X", color=palette.INK, mec="white", mew=0.7, ms=8, zorder=5)
    axes.annotate(
        style.plain(gate_title(gate.name)),
        (x, y),
        (-5, -5),
        textcoords="offset points",
        ha="right",
        va="top",
        fontsize=_key_points(axes),
        fontweight="bold",
        path_effects=_HALO,
        zorder=5,
    )


def _draw_key(axes: Axes, title: str, entries: dict[str, Line2D], centre: float) -> None:
    key = Legend(
        axes,
        list(entries.values()),
        list(entries),
        title=title,
        loc="upper center",
        bbox_to_anchor=(centre, 0.122),
        ncols=len(entries),
        fontsize=_key_points(axes),
        title_fontsize=_key_points(axes),
        frameon=False,
        borderpad=0,
        borderaxespad=0,
        columnspacing=1,
        handletextpad=0.5,
        handlelength=1.6,
    )
    axes.add_artist(key)


def _width_inches(axes: Axes) -> float:
    """Roughly, since the layout is not yet settled. Marks scale with it, so that panels stay legible."""
    return float(axes.get_position(original=True).transformed(axes.figure.transSubfigure).width) / (
        0.775 * axes.figure.dpi
    )


def _key_points(axes: Axes) -> float:
    return float(np.clip(_width_inches(axes), 6, 9))

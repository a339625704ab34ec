"""One look for every figure, and saving figures as PNG and SVG."""

import contextlib
import io
import os
import textwrap
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from jaxship.plotting import default_settings
from jaxship.report.palette import COLOURS, INK, LOSS_STOPS, MUTED, RULE
from jaxship.report.png import png_bytes
from jaxship.storage import atomic_path

LOSS_COLOURS = LinearSegmentedColormap.from_list("loss", LOSS_STOPS)

PNG_DPI = 200

_STYLE: dict[Any, Any] = {
    "font.family": "sans-serif",
    "font.sans-serif": ["Arial", "Liberation Sans", "DejaVu Sans"],
    "font.size": 9.5,
    "text.color": INK,
    "figure.facecolor": "white",
    "figure.constrained_layout.h_pad": 0.07,
    "figure.constrained_layout.w_pad": 0.07,
    "figure.titlesize": 13,
    "figure.titleweight": "bold",
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # which spares a search for room above the axes
    "axes.axisbelow": True,
    "grid.color": RULE,
    "grid.linewidth": 0.6,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "legend.frameon": False,
    "svg.fonttype": "none",  # text stays editable
    "svg.hashsalt": "jaxship",  # the same figure gives the same file
}


@contextlib.contextmanager
def figure_style() -> Iterator[None]:
    """Figures made in this block take jaxship's look. The user's own settings are left as they were."""
    with default_settings(), mpl.rc_context(_STYLE), warnings.catch_warnings():
        # A port's name may be in a script that the font lacks. The SVG still holds it.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


class StyledFigure(Figure):
    """Keeps its look whenever it is saved, and shows in a notebook without pyplot."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        saving: dict[Any, Any] = dict(
            mpl.rcParams.find_all(r"^(savefig|pdf|ps|pgf)\.")
        )  # these are the user's
        with figure_style(), mpl.rc_context(saving):
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=110)
        return picture.getvalue()


def new_figure(width_inches: float = 7.5, height_inches: float = 4.2) -> Figure:
    return StyledFigure(figsize=(width_inches, height_inches), layout="constrained")


def plain(text: str) -> str:
    """Users' text, kept from being read as a formula between dollar signs."""
    return text.replace("$", r"\$")


def titled(figure: Figure, heading: str, provenance: str, note: str = "") -> Figure:
    """A figure travels without its report, so it names its world itself."""
    inches, footer = figure.get_figwidth(), f"{note} Simulated by jaxship ({provenance}).".strip()
    figure.suptitle(plain(textwrap.fill(heading, int(10 * inches))), x=0.012, ha="left")
    figure.supxlabel(
        plain(textwrap.fill(footer, int(19 * inches))), x=0.012, ha="left", size=7.5, color=MUTED
    )
    return figure


def save_figure(figure: Figure, stem: str | os.PathLike[str]) -> tuple[Path, Path]:
    """Write `stem.png` and `stem.svg`."""
    png, svg = Path(f"{stem}.png"), Path(f"{stem}.svg")
    engine, dpi, canvas = figure.get_layout_engine(), figure.dpi, figure.canvas
    with figure_style():
        try:
            # Laid out once for both files, on the canvas that then draws the first. That halves the time.
            painted = FigureCanvasAgg(figure)
            figure.set_dpi(PNG_DPI)
            if engine is not None:
                engine.execute(figure)
            figure.set_layout_engine(None)
            painted.draw()
            with atomic_path(png) as scratch:
                scratch.write_bytes(png_bytes(np.asarray(painted.buffer_rgba()), PNG_DPI))
            with atomic_path(svg) as scratch:
                figure.savefig(scratch, format="svg", metadata={"Date": None})
        finally:
            figure.set_dpi(dpi)
            figure.set_canvas(canvas)
            figure.set_layout_engine(engine)
    return png, svg

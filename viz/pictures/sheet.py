"""The page round a picture: title, colour bar, north arrow and scale bar. Lengths are pixels from the top left."""

from __future__ import annotations

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse, Polygon, Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator

from sunform.scenes.results import Record, figure
from sunform.viz import style
from sunform.viz.render import View

WIDTH, HEIGHT, MARGIN, TOP = 1600, 1000, 48, 124
IMAGE = (1380, 810)
_SIDE = 1450  # where the column of colour bar and north arrow starts
_TEXT = {"text.parse_math": False, "font.size": 13, "text.color": style.INK}
_AXES = dict.fromkeys(("axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color"), style.INK)


class Sheet:
    def __init__(self, title: str, subtitle: str) -> None:
        self.page = Figure((WIDTH / 100, HEIGHT / 100), dpi=100, facecolor=style.PAPER)
        self._ink = self.page.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(HEIGHT, 0), zorder=2)
        self._ink.set_axis_off()
        self.text(MARGIN, 58, _short(title, 80), size=23, weight="bold")
        self.text(MARGIN, 96, _short(subtitle, 135), size=15, color=style.FAINT_INK)

    def text(self, x: float, y: float, text: str, **look: Any) -> None:
        self._ink.text(x, y, text, **look)

    def axes(self, left: float, top: float, width: float, height: float) -> Any:
        return self.page.add_axes((left / WIDTH, 1 - (top + height) / HEIGHT, width / WIDTH, height / HEIGHT))

    def image(self, pixels: np.ndarray, left: int = MARGIN, top: int = TOP) -> None:
        self.page.figimage(pixels, left, HEIGHT - top - len(pixels), origin="upper")

    def colour_bar(self, ends: tuple[float, float], unit: str, values: np.ndarray) -> None:
        """An end is pointed if some of `values` lie beyond it."""
        beyond = int(values.min() < ends[0]) + 2 * int(values.max() > ends[1])
        bar = self.page.colorbar(
            ScalarMappable(Normalize(*ends), style.SCALE),
            self.axes(_SIDE + 14, TOP + 60, 26, 520),
            extend=("neither", "min", "max", "both")[beyond],
            extendfrac=0.03,
            ticks=MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]),
            format=FuncFormatter(lambda value, _: figure(value, 6)),
        )
        bar.ax.set_frame_on(False)
        bar.ax.tick_params(labelsize=13 if ends[1] < 1e6 else 10.5)
        self.text(_SIDE + 12, TOP + 36, unit, size=15, weight="bold")

    def compass(self, view: View, north: float) -> None:
        """A dial lying level in the picture's own projection. `north` is in degrees clockwise from +y."""
        centre, turn = np.array([_SIDE + 58, TOP + 712]), np.radians(north)
        along, across = (
            np.array([[np.sin(turn), np.cos(turn)], [np.cos(turn), -np.sin(turn)]]) @ view.axes[:2, :2].T
        ) * [48, -48]
        self._ink.add_patch(Ellipse(tuple(centre), 96, 96 * abs(view.axes[2, 2]), fill=False, color=style.EDGE))
        for side, colour in ((1, style.INK), (-1, style.PAPER)):
            corners = centre + np.array([along, -0.7 * along + side * 0.36 * across, -0.35 * along])
            self._ink.add_patch(Polygon(corners, facecolor=colour, edgecolor=style.INK, joinstyle="round"))
        x, y = centre + along * (1 + 19 / np.linalg.norm(along))
        self.text(x, y, "N", size=16, weight="bold", ha="center", va="center")

    def scale_bar(self, pixel: float) -> None:
        """`pixel` is in m."""
        decade = 10.0 ** math.floor(math.log10(170 * pixel))
        length = max(step * decade for step in (1, 2, 5) if step == 1 or step * decade <= 170 * pixel)
        right, y = WIDTH - MARGIN, HEIGHT - 34
        left = right - length / pixel
        self._ink.plot([left, left, right, right], [y - 7, y, y, y - 7], color=style.INK, linewidth=1.2)
        self.text(left - 10, y, f"{figure(length)} m", ha="right")

    def legend(self, swatches: Sequence[tuple[str, str]], notes: Sequence[str] = ()) -> None:
        """Colours with their meanings, then sentences, along the foot."""
        x, y = MARGIN, HEIGHT - 34
        for colour, meaning in swatches:
            self._ink.add_patch(Rectangle((x, y - 16), 26, 18, facecolor=colour, edgecolor=style.EDGE, linewidth=0.8))
            self.text(x + 35, y, meaning)
            x += 60 + 10 * len(meaning)
        lines = textwrap.wrap(" ".join(notes), int((WIDTH - 310 - x) / 8.2))
        self.text(x, y - 6, "\n".join(lines), size=11.5, color=style.FAINT_INK, va="center")


@contextmanager
def sheet(path: Path, title: str, subtitle: str) -> Iterator[Sheet]:
    """A page that is saved if all goes well. The user's own matplotlib settings have no say in it."""
    with matplotlib.style.context(["default", _TEXT | _AXES]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")  # names in other scripts
        drawn, data = Sheet(title, subtitle), io.BytesIO()
        yield drawn
        drawn.page.savefig(data, format="png", pil_kwargs={"compress_level": 3})
    path.write_bytes(data.getvalue())


def title(record: Record, what: str) -> str:
    name = record.shown.settings.project.name or record.summary["study"]
    return what if name == "study" else f"{what}: {name}"


def _short(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"

"""The `sunform view` window: controls on the left, the model in the middle, its colour bar on the right."""

from __future__ import annotations

import calendar
import functools
import textwrap
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pyvista
from matplotlib.ticker import MaxNLocator
from vtkmodules.vtkRenderingAnnotation import vtkScalarBarActor
from vtkmodules.vtkRenderingCore import vtkAssembly

from sunform.scenes.errors import InputError
from sunform.scenes.results import Record
from sunform.viz import style
from sunform.viz.labels import title_of
from sunform.viz.render import Layer, actors_of, can_open_window, fit_depth, set_view
from sunform.viz.viewer.controls import LEFT, RIGHT, Button, Slider, Text, set_font
from sunform.viz.viewer.looks import Look, Looks, clock_text, date_text

SIZE, _PANEL, _KEY = (1360, 800), 320, 110  # pixels
_MOST_GENE_SLIDERS = 4  # more genes share one slider, and another picks among them
_LINE = 0.028


def open_viewer(record: Record) -> None:
    if not any(figure.maps is not None for figure in record.figures):
        raise InputError("this result has no PV surface to look at. Its figures are in summary.json and report.html.")
    if not can_open_window():
        raise InputError(
            "no window can be opened here: there is no display, or it has no OpenGL. Copy the result folder to a "
            "desktop computer and view it there, or open its report.html, which also shows the model in 3D."
        )
    Viewer(record).plotter.show(title=f"sunform: {title_of(record)}")


class Viewer:
    def __init__(self, record: Record, *, off_screen: bool = False) -> None:
        self.looks = Looks(record, (SIZE[0] - _PANEL - _KEY, SIZE[1]))
        self.plotter = pyvista.Plotter(
            off_screen=off_screen,
            notebook=False,
            shape=(1, 3),
            col_weights=[_PANEL, SIZE[0] - _PANEL - _KEY, _KEY],
            window_size=list(SIZE),
            border=False,
            lighting="none",
        )
        self._panel, self._scene, self._key = self.plotter.renderers
        self._panel.set_background(style.GROUND)
        self._key.set_background(style.GROUND)
        self._scene.set_background(style.PAPER)
        self.plotter.subplot(0, 1)
        self.plotter.enable_terrain_style(mouse_wheel_zooms=True)
        self.buttons: dict[str, Button] = {}
        self.sliders: dict[str, Slider] = {}
        self._actors: list[Any] = []
        self._mode, self._y = "front", 0.975
        self._title = Text(self._scene, 0.02, 0.975, size=20, bold=True)
        self.caption = Text(self._scene, 0.02, 0.935, size=15)
        self.complaint = Text(self._scene, 0.02, 0.86, size=15, bold=True)
        for text in (self._title, self.caption, self.complaint):
            text.look.SetBackgroundColor(1, 1, 1)
            text.look.SetBackgroundOpacity(0.85)
        self._add_colour_bar()
        self._add_light_controls()
        if self.looks.genes:
            self._add_shape_controls()
        self.look = self.looks.map("front")
        self._draw(self.look)
        view = self.looks.stage.outlook.view
        set_view(self._scene, replace(view, half_height=view.half_height * 1.35))
        self._add_compass(record.shown.settings.site.north)
        # VTK's own clipping would cut what lies behind the camera whenever the model is turned.
        self._scene.AddObserver("StartEvent", lambda *_: fit_depth(self._scene))

    def _heading(self, text: str) -> None:
        Text(self._panel, LEFT, self._y, text, size=16, bold=True)
        self._y -= 0.038

    def _button(self, name: str, column: int, act: Callable[[], None]) -> None:
        self.buttons[name] = Button(self.plotter, self._panel, LEFT + column * Button.WIDTH, self._y, name, act)

    def _slider(
        self, label: str, span: tuple[float, float, float], value: float, wording: Callable, act: Callable
    ) -> None:
        self.sliders[label] = Slider(self.plotter, self._panel, self._y, label, span, value, wording, act)
        self._y -= Slider.HEIGHT

    def _add_light_controls(self) -> None:
        self._heading("Light")
        modes = [*self.looks.maps, "month"] + ["sun"] * self.looks.has_hours
        self._names = {mode: "Year" if mode == "front" else mode.title() for mode in modes}
        for index, (mode, name) in enumerate(self._names.items()):
            self._button(name, index % 3, functools.partial(self._switch, mode))
            self._y -= Button.HEIGHT * (index % 3 == 2 or mode == modes[-1])
        self._y -= 0.008
        self._slider(
            "Month", (1, 12, 1), 6, lambda month: calendar.month_name[round(month)], lambda _: self._switch("month")
        )
        if self.looks.has_hours:
            self._slider("Date", (1, 365, 1), 80, date_text, lambda _: self._switch("sun"))
            self._slider("Hour", (0, 23.75, 0.25), 12, clock_text, lambda _: self._switch("sun"))
        else:
            Text(self._panel, LEFT, self._y, "Hay's 1979 model has no hours\nand no shadows.", size=13)
            self._y -= 2 * _LINE
        self._y -= 0.012

    def _add_shape_controls(self) -> None:
        genes, digits = self.looks.genes, "{:.3f}".format
        self._button("Reset", 2, self._reset)
        self._heading("Shape")
        if len(genes) <= _MOST_GENE_SLIDERS:
            for gene in genes:
                self._slider(
                    gene.label,
                    (gene.low, gene.high, 0.005),
                    gene.value,
                    digits,
                    functools.partial(self._reshape, gene.key),
                )
        else:

            def reshape(value: float) -> None:
                self._reshape(genes[round(self.sliders["Point"].value)].key, value)

            self._slider(
                "Point", (0, len(genes) - 1, 1), 0, lambda at: genes[round(at)].label, lambda _: self._show_genes()
            )
            self._slider("Value", (genes[0].low, genes[0].high, 0.005), genes[0].value, digits, reshape)
        self._y -= 0.008
        self.verdict = Text(self._panel, LEFT, self._y, bold=True)
        places = (LEFT, 0.7, RIGHT)
        self._table = [Text(self._panel, x, self._y - 0.036, size=13, right=x != LEFT) for x in places]
        self._show_genes()

    def _show_genes(self) -> None:
        """Make the sliders and the figures agree with the shape that is shown."""
        genes, design = self.looks.genes, self.looks.design
        if "Point" in self.sliders:
            pairs = [("Value", genes[round(self.sliders["Point"].value)])]
        else:
            pairs = [(gene.label, gene) for gene in genes]
        for label, gene in pairs:
            self.sliders[label].set(design.get(gene.key, gene.value))
        self.verdict.set(self.looks.verdict())
        for text, column in zip(self._table, self.looks.against_flat(), strict=True):
            text.set("\n".join(column))

    def _reshape(self, key: str, value: float) -> None:
        self._switch(self._mode, lambda: self.looks.reshape(key, value))
        self._show_genes()

    def _reset(self) -> None:
        self.looks.reset()
        self._show_genes()
        self._switch(self._mode)

    def _switch(self, mode: str, first: Callable[[], None] = lambda: None) -> None:
        """What cannot be done is said in the window, which keeps its picture."""
        try:
            first()
            if mode == "sun":
                look = self.looks.sun(round(self.sliders["Date"].value), self.sliders["Hour"].value)
            else:
                look = self.looks.map(round(self.sliders["Month"].value) if mode == "month" else mode)
        except InputError as error:
            self.complaint.set(textwrap.fill(str(error), 88))
        else:
            self._mode, self.look = mode, look
            self._draw(look)
        self.plotter.render()

    def _draw(self, look: Look) -> None:
        for actor in self._actors:
            self._scene.RemoveActor(actor)
        self._actors = actors_of(look.layers)
        for actor in self._actors:
            self._scene.AddActor(actor)
        self._title.set(look.title)
        self.caption.set(look.caption)
        self.complaint.set("")
        ticks = np.array(MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]).tick_values(*look.ends))
        self._scale.scalar_range = look.ends
        self._bar.SetCustomLabels(
            pyvista.convert_array(ticks[(ticks >= look.ends[0]) & (ticks <= look.ends[1])], deep=True)
        )
        self._unit.set(look.unit)
        for mode, name in self._names.items():
            self.buttons[name].mark(mode == self._mode)

    def _add_colour_bar(self) -> None:
        self._scale, bar = pyvista.LookupTable(style.SCALE), vtkScalarBarActor()
        bar.SetLookupTable(self._scale)
        bar.SetMaximumNumberOfColors(256)
        bar.SetPosition(0.14, 0.42)
        bar.SetPosition2(0.82, 0.5)
        bar.SetBarRatio(0.2)
        bar.SetTextPad(5)
        bar.UnconstrainedFontSizeOn()
        bar.UseCustomLabelsOn()
        bar.SetLabelFormat("{:.7g}" if "{" in bar.GetLabelFormat() else "%.7g")  # the notation depends on VTK's version
        set_font(bar.GetLabelTextProperty(), 14)
        self._key.AddViewProp(bar)
        self._bar, self._unit = bar, Text(self._key, 0.14, 0.97, bold=True)

    def _add_compass(self, north: float) -> None:
        """A level arrow with an N at its tip, in the corner, that turns with the model."""
        arrow = np.array([[0, 1], [-0.4, -0.8], [0, -0.4], [0.4, -0.8]])
        letter = np.array([[-0.2, 1.2], [-0.2, 1.75], [0.2, 1.2], [0.2, 1.75]])
        points = np.pad(np.vstack([arrow, letter]), ((0, 0), (0, 1)))
        compass = vtkAssembly()
        layers = [
            Layer(points, np.array([[0, 1, 2], [0, 2, 3]]), style.INK),
            Layer(points, np.array([[4, 5], [5, 6], [6, 7]]), style.INK, width=2),
        ]
        for actor in actors_of(layers):
            compass.AddPart(actor)
        compass.RotateZ(-north)
        self._scene.add_orientation_widget(compass, interactive=False, viewport=(0.88, 0.0, 1.0, 0.14))

"""Text, buttons and sliders for the viewer's window. Places are shares of a renderer, from its lower left."""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib
import pyvista
from vtkmodules.vtkCommonCore import vtkCommand
from vtkmodules.vtkInteractionWidgets import vtkSliderRepresentation2D, vtkSliderWidget
from vtkmodules.vtkRenderingCore import vtkTextActor

from sunform.viz import style

LEFT, RIGHT = 0.07, 0.93
_ACCENT = "#31688e"
_LIVE_S = 0.3  # a slider whose work takes longer waits until it is let go


def set_font(look: Any, size: int, colour: str = style.INK, bold: bool = False) -> None:
    """VTK's own fonts lack characters that units need."""
    look.SetFontFamily(4)  # VTK_FONT_FILE
    look.SetFontFile(str(Path(matplotlib.get_data_path(), "fonts", "ttf", f"DejaVuSans{'-Bold' * bold}.ttf")))
    look.SetFontSize(size)
    look.SetColor(pyvista.Color(colour).float_rgb)
    look.BoldOff()
    look.ItalicOff()
    look.ShadowOff()


class Text:
    """It hangs from its place."""

    def __init__(
        self,
        renderer: Any,
        x: float,
        y: float,
        text: str = "",
        *,
        size: int = 14,
        bold: bool = False,
        right: bool = False,
    ) -> None:
        self.actor = vtkTextActor()
        self.actor.GetPositionCoordinate().SetCoordinateSystemToNormalizedViewport()
        self.actor.SetPosition(x, y)
        self.look = self.actor.GetTextProperty()
        set_font(self.look, size, bold=bold)
        self.look.SetVerticalJustificationToTop()
        self.look.SetJustification(2 if right else 0)
        self.look.SetLineSpacing(1.25)
        renderer.AddViewProp(self.actor)
        self.set(text)

    def set(self, text: str) -> None:
        self.text = text
        self.actor.SetInput(text.replace("$", "S").replace("|", "/"))  # VTK would read these as a formula or a table


class Button(Text):
    WIDTH, HEIGHT = 0.29, 0.036

    def __init__(self, plotter: Any, renderer: Any, x: float, y: float, text: str, act: Callable[[], None]) -> None:
        super().__init__(renderer, x, y, f" {text} ")
        self.middle = x + self.WIDTH / 3, y - self.HEIGHT / 3
        self.look.SetBackgroundOpacity(1)
        self.look.SetFrame(True)
        self.look.SetFrameWidth(4)
        self.mark(False)

        def on_press(interactor: Any, _: str) -> None:
            (left, bottom), (width, height) = interactor.GetEventPosition(), renderer.GetSize()
            if -0.01 <= left / width - x <= self.WIDTH - 0.02 and -0.006 <= y - bottom / height <= self.HEIGHT - 0.006:
                act()

        plotter.iren.interactor.AddObserver("LeftButtonPressEvent", on_press)

    def mark(self, chosen: bool) -> None:
        paper, ink = (_ACCENT, style.PAPER) if chosen else (style.OBSTACLE, style.INK)
        self.look.SetColor(pyvista.Color(ink).float_rgb)
        self.look.SetBackgroundColor(pyvista.Color(paper).float_rgb)
        self.look.SetFrameColor(pyvista.Color(paper).float_rgb)


class Slider:
    """Its value moves in steps of `step`, and `wording` writes it beside the label."""

    HEIGHT = 0.064

    def __init__(
        self,
        plotter: Any,
        renderer: Any,
        y: float,
        label: str,
        span: tuple[float, float, float],
        value: float,
        wording: Callable[[float], str],
        act: Callable[[float], None],
    ) -> None:
        """`span` is the lowest value, the highest, and the step."""
        self._step, self._wording, self._act, self._seconds = span[2], wording, act, 0.0
        Text(renderer, LEFT, y, label)
        self._shown = Text(renderer, RIGHT, y, bold=True, right=True)
        self.bar = bar = vtkSliderRepresentation2D()
        for end, x in ((bar.GetPoint1Coordinate(), LEFT), (bar.GetPoint2Coordinate(), RIGHT)):
            end.SetCoordinateSystemToNormalizedViewport()
            end.SetValue(x, y - 0.035)
        bar.SetMaximumValue(span[1])
        bar.SetMinimumValue(span[0])
        bar.ShowSliderLabelOff()
        bar.SetEndCapLength(0)
        bar.SetEndCapWidth(0)
        bar.SetSliderLength(0.04)
        bar.SetSliderWidth(0.022)
        bar.SetTubeWidth(0.009)
        bar.GetTubeProperty().SetColor(pyvista.Color(style.MIRROR).float_rgb)
        bar.GetSliderProperty().SetColor(pyvista.Color(_ACCENT).float_rgb)
        bar.GetSelectedProperty().SetColor(pyvista.Color(style.SUN).float_rgb)
        self.widget = vtkSliderWidget()
        self.widget.SetInteractor(plotter.iren.interactor)
        self.widget.SetDefaultRenderer(renderer)
        self.widget.SetCurrentRenderer(renderer)
        self.widget.SetRepresentation(bar)
        self.widget.SetAnimationModeToJump()
        self.widget.KeyPressActivationOff()
        self.widget.On()
        for event in (vtkCommand.InteractionEvent, vtkCommand.EndInteractionEvent):
            self.widget.AddObserver(event, self._moved)
        self.set(value)

    def set(self, value: float) -> None:
        """Move it without acting."""
        self.value = value
        self.bar.SetValue(value)
        self._shown.set(self._wording(value))

    def _moved(self, _: Any, event: str) -> None:
        value = round(round(self.bar.GetValue() / self._step) * self._step, 9)
        self._shown.set(self._wording(value))
        if value != self.value and (event == "EndInteractionEvent" or self._seconds < _LIVE_S):
            self.value, start = value, time.perf_counter()
            self._act(value)
            self._seconds = time.perf_counter() - start

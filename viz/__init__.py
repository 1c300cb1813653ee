"""Pictures, charts, the report and the viewer. VTK, matplotlib and plotly are imported only when used."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sunform.scenes.results import Compared, Record

__all__ = ["model_figure", "open_viewer", "write_compared", "write_views"]


def write_views(record: Record, folder: Path, *, shown_as: Path) -> list[str]:
    """Write the pictures, then the report that embeds them. A failure of either is returned as a warning.

    `shown_as` is where the folder will finally lie, for messages and commands.
    """
    warnings = []
    for what, write in (("The pictures", _pictures), ("report.html", _report)):
        try:
            warnings += write(record, folder, shown_as)
        except Exception as error:  # the numbers may have taken hours, and must outlive any fault here
            warnings.append(f"{what} could not be made ({type(error).__name__}: {error}). All numbers are complete.")
    return warnings


def _pictures(record: Record, folder: Path, shown_as: Path) -> list[str]:
    from sunform.viz.pictures import write_pictures

    return write_pictures(record, folder, shown_as=shown_as)


def _report(record: Record, folder: Path, shown_as: Path) -> list[str]:
    from sunform.viz.report import write_report

    return write_report(record, folder, shown_as=shown_as)


def write_compared(comparison: Compared, folder: Path) -> list[str]:
    """Write the picture of a comparison, then its page. Returns warnings."""
    from sunform.viz.pictures import write_side_by_side
    from sunform.viz.report import write_comparison_page

    warnings = write_side_by_side(comparison.records, folder / "comparison.png")
    write_comparison_page(comparison, folder, warnings)
    return warnings


def model_figure(record: Record, light: str | int = "front") -> Any:
    """The model as a plotly figure, coloured by one of the maps or by a month from 1 to 12."""
    from sunform.viz.charts import model_figure as draw

    return draw(record, light)


def open_viewer(record: Record) -> None:
    """Open the PyVista window, and return when it is closed."""
    from sunform.viz.viewer import open_viewer as show

    show(record)

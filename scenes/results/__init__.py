"""What a run found, as plain data: on disk, back again, and out to CAD."""

from typing import TYPE_CHECKING

from sunform.scenes.results.alternatives import alternatives_of
from sunform.scenes.results.disk.folder import Folder
from sunform.scenes.results.disk.result_files import read_record, write_record, write_summary
from sunform.scenes.results.figure import MAPS, Figure, figure_of, figures_of, joined_mesh
from sunform.scenes.results.open_study import design_values, is_result_folder, open_study
from sunform.scenes.results.record import Record, json_ready
from sunform.scenes.results.side_by_side import Compared, compared, write_comparison
from sunform.scenes.results.summary import record_of, simulate
from sunform.scenes.results.tables.csv_tables import cell_hours
from sunform.scenes.results.tables.schedule import schedule_of, tiles_of, type_name
from sunform.scenes.results.words.headline import headline
from sunform.scenes.results.words.numbers import figure, lookup
from sunform.scenes.results.words.search_headline import gain_sentences, objectives_against_flat, search_paragraphs
from sunform.scenes.results.words.value_words import (
    VALUE_LINES,
    flat_pays_best,
    shows_value,
    value_rows,
    value_terms,
    value_text,
)

if TYPE_CHECKING:
    from sunform.scenes.results.cad.export import Export
else:

    def __getattr__(name: str) -> type:
        """The CAD writers load only for an export."""
        if name != "Export":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from sunform.scenes.results.cad.export import Export

        return Export


__all__ = [
    "MAPS",
    "VALUE_LINES",
    "Compared",
    "Export",
    "Figure",
    "Folder",
    "Record",
    "alternatives_of",
    "cell_hours",
    "compared",
    "design_values",
    "figure",
    "figure_of",
    "figures_of",
    "flat_pays_best",
    "gain_sentences",
    "headline",
    "is_result_folder",
    "joined_mesh",
    "json_ready",
    "lookup",
    "objectives_against_flat",
    "open_study",
    "read_record",
    "record_of",
    "schedule_of",
    "search_paragraphs",
    "shows_value",
    "simulate",
    "tiles_of",
    "type_name",
    "value_rows",
    "value_terms",
    "value_text",
    "write_comparison",
    "write_record",
    "write_summary",
]

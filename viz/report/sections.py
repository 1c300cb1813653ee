"""report.html: one file that opens offline, and its charts as PNG files beside it."""

from __future__ import annotations

from pathlib import Path

from sunform.scenes.results import Record, headline
from sunform.viz.charts import (
    Chart,
    cpvt_charts,
    hour_charts,
    loss_charts,
    month_charts,
    pose_charts,
    row_charts,
    sun_chart,
)
from sunform.viz.labels import title_of
from sunform.viz.report.alternatives import alternative_blocks, alternative_tables
from sunform.viz.report.blocks import Block, Bullets, Choice, Listing, Section, every_block
from sunform.viz.report.cover import cover_of
from sunform.viz.report.notes import parted
from sunform.viz.report.page import page_html
from sunform.viz.report.schedule import tile_sections
from sunform.viz.report.search import choice_section, progress_section
from sunform.viz.report.specification import design_blocks
from sunform.viz.report.strings import string_section
from sunform.viz.report.summary import caveats, cpvt_table, figure_tables, method, pose_table, row_table, sensor_tables
from sunform.viz.report.validation import validation_sections
from sunform.viz.report.value import value_sections


def write_report(record: Record, folder: Path, *, shown_as: Path) -> list[str]:
    """Returns warnings. `folder` holds the study and any pictures; `shown_as` is its name in printed commands."""
    sections, warnings = _for_the_client(record, shown_as)
    serious, routine = parted([*record.summary["warnings"], *warnings])
    notes: list[Block] = [Bullets("Warnings", serious, alarming=True)] if serious else []
    sections += [Section("Notes", notes + [Bullets("", own) for own in [caveats(record)] if own])]
    sections += _appendix(record, folder, shown_as, routine)
    for chart in every_block(block for section in sections for block in section.blocks):
        if isinstance(chart, Chart) and chart.file:
            from sunform.viz.charts import png_of

            (folder / f"{chart.file}.png").write_bytes(png_of(chart, title_of(record)))
    page = page_html(cover_of(record), sections, folder, warnings=len(serious), version=record.summary["version"])
    (folder / "report.html").write_text(page, "utf-8", "replace")
    return warnings


def _for_the_client(record: Record, shown_as: Path) -> tuple[list[Section], list[str]]:
    """With warnings."""
    summary, tables = record.summary, record.tables
    sections = validation_sections(record) if "validation" in summary else []
    sections.append(Section("Alternatives", alternative_blocks(record)))
    warnings: list[str] = []
    if "search" in summary:
        choice, warnings = choice_section(record, shown_as)
        sections.append(choice)
    sections += [Section("The design", [*design_blocks(record), *sensor_tables(record)]), *value_sections(record)]
    if "cpvt" in tables:
        sections.append(Section("Heat and power", [*cpvt_charts(record), cpvt_table(record)]))
    if "poses" in tables:
        sections.append(Section("Poses", _poses(record)))
    if "monthly" in tables:
        hours = [Choice({name: [chart] for name, chart in hour_charts(record).items()})] if "hourly" in tables else []
        sections.append(Section("The year", [*month_charts(record), *hours]))
    if "hourly" in tables:
        sections += [Section("Sun and shade", [sun_chart(record)]), Section("Losses", loss_charts(record))]
    if "rows" in tables and (rows := row_charts(record)):
        sections.append(Section("Rows", [*rows, row_table(record)]))
    return [*sections, *tile_sections(record)], warnings


def _appendix(record: Record, folder: Path, shown_as: Path, routine: list[str]) -> list[Section]:
    files = (("study.toml", "The study as run, with its defaults"), ("best.toml", "The chosen design as a study"))
    study = [
        Listing(f"{title}: {name}", (folder / name).read_text("utf-8"), folded=True)
        for name, title in files
        if (folder / name).is_file()
    ]
    findings = [] if "validation" in record.summary else [Bullets("", headline(record.summary))]
    sections = [
        Section("All figures", [*findings, *figure_tables(record), *alternative_tables(record)]),
        string_section(record),
        *([progress_section(record, shown_as)] if "search" in record.summary else []),
        Section("Method", [Bullets("", method(record)), *[Bullets("Routine repairs", routine)] * bool(routine)]),
        Section("The study", study),
    ]
    return [Section(own.title, own.blocks, in_appendix=True) for own in sections]


def _poses(record: Record) -> list[Block]:
    names = list(record.summary["surfaces"])
    options = {name: pose_charts(record, name, f".{index}" * (index > 1)) for index, name in enumerate(names, 1)}
    return [Choice(options), pose_table(record)]

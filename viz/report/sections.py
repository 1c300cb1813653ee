"""report.html: one file that opens offline, and its charts as PNG files beside it."""

from __future__ import annotations

from pathlib import Path

from sunform.scenes.results import Record, headline
from sunform.viz.charts import (
    LIGHTS,
    Chart,
    cpvt_charts,
    hour_charts,
    loss_charts,
    model_of,
    month_charts,
    pose_charts,
    row_charts,
    sun_chart,
)
from sunform.viz.labels import is_endless
from sunform.viz.report.alternatives import alternative_blocks
from sunform.viz.report.blocks import Block, Bullets, Choice, Listing, Picture, Section, Widget, every_block
from sunform.viz.report.page import page_html
from sunform.viz.report.schedule import tile_sections
from sunform.viz.report.search import choice_section, objective_cards, progress_section
from sunform.viz.report.strings import string_section
from sunform.viz.report.summary import assumptions, cards, cpvt_table, figure_tables, pose_table, row_table, site_line
from sunform.viz.report.validation import validation_answer, validation_sections
from sunform.viz.report.value import value_sections
from sunform.viz.staging import are_plates, has_plain, is_blank

_KINDS = {"simulate": "Simulation", "optimize": "Design search", "validate": "Validation"}


def write_report(record: Record, folder: Path, *, shown_as: Path) -> list[str]:
    """Returns warnings. `folder` holds the study and any pictures; `shown_as` is its name in printed commands."""
    summary = record.summary
    sections, warnings = sections_of(record, folder, shown_as)
    for chart in every_block(block for section in sections for block in section.blocks):
        if isinstance(chart, Chart) and chart.file:
            from sunform.viz.charts import png_of

            (folder / f"{chart.file}.png").write_bytes(png_of(chart, summary["study"]))
    answer, figures = validation_answer(record) if "validation" in summary else (headline(summary), cards(record))
    if (search := summary.get("search")) and search["designs"] > 1:
        answer.append(
            f"This is the suggested compromise: design {search['chosen']} of {search['designs']} on the Pareto front."
        )
    opening = {
        "title": summary["study"],
        "kind": _KINDS[summary["command"]],
        "site": site_line(record),
        "answer": answer,
        "cards": [*objective_cards(record), *figures],
        "warnings": len(summary["warnings"]) + len(warnings),
        "version": summary["version"],
    }
    (folder / "report.html").write_text(page_html(opening, sections, folder), "utf-8", "replace")
    return warnings


def sections_of(record: Record, folder: Path, shown_as: Path) -> tuple[list[Section], list[str]]:
    """Those that this result has something for, and warnings."""
    summary, tables = record.summary, record.tables
    sections = validation_sections(record) if "validation" in summary else []
    warnings: list[str] = []
    if "search" in summary:
        choice, warnings = choice_section(record, shown_as)
        sections.append(choice)
    if record.figures:
        pictures = (
            Picture("look.png", "As it will look"),
            Picture("cladding.png", "Some tiles side by side"),
            Picture("flux.png", "The flux on the receiver"),
        )
        model = Section("The model in 3D", [_model(record), *pictures])
        # A front comes before the one design that the model shows.
        sections.insert(len(sections) if summary.get("search", {}).get("designs") != 1 else 0, model)
    sections.insert(0, Section("Against flat", alternative_blocks(record)))
    sections += [
        Section("Figures", figure_tables(record)),
        *value_sections(record),
        *tile_sections(record),
        string_section(record),
    ]
    if "cpvt" in tables:
        sections.append(Section("Heat and power", [*cpvt_charts(record), cpvt_table(record)]))
    if "poses" in tables:
        sections.append(Section("Poses", _poses(record)))
    if "monthly" in tables:
        hours = [Choice({name: [chart] for name, chart in hour_charts(record).items()})] if "hourly" in tables else []
        sections.append(Section("The year", [*month_charts(record), *hours]))
    if "hourly" in tables:
        sections += [Section("Losses", loss_charts(record)), Section("Sun and shade", [sun_chart(record)])]
    if "rows" in tables and (rows := row_charts(record)):
        sections.append(Section("Rows", [*rows, row_table(record)]))
    if "search" in summary:
        sections.append(progress_section(record))
    cautions = [*summary["warnings"], *warnings]
    notes = [Bullets("Warnings", cautions, alarming=True)] * bool(cautions) + [
        Bullets("Assumptions", assumptions(record))
    ]
    files = (("study.toml", "The study as run, with its defaults"), ("best.toml", "The chosen design as a study"))
    study = [
        Listing(f"{title}: {name}", (folder / name).read_text("utf-8"), folded=True)
        for name, title in files
        if (folder / name).is_file()
    ]
    sections += [Section("Warnings and assumptions", notes), Section("The study", study)]
    return [section for section in sections if section.blocks], warnings


def _model(record: Record) -> Widget:
    model, total = model_of(record), record.summary["total"]
    # Only the maps that this result has, and that hold some light.
    lights = [light for light in LIGHTS if light == "front" or total.get(f"{light}_kwh_m2")]
    spec = model.spec("front")
    for trace in spec["data"][: len(model.pv)]:
        del trace["intensity"]  # the page puts in those of the chosen map
    maps = [{"label": LIGHTS[light], "values": model.values(light), "axis": model.colours(light)} for light in lights]
    notes = (
        ("Both sides of a surface show the chosen map.", True),
        ("These are 3 × 3 tiles of an endless cladding.", is_endless(record)),
        ("Cladding without cells has no colour.", any(map(has_plain, model.pv))),
        ("Blanks, the tiles without cells, are brown.", any(is_blank(figure).any() for figure in model.pv)),
        ("Each tile is drawn flat, with the mean light of its cells.", any(map(are_plates, model.pv))),
        ("What would hide the PV is see-through.", model.stage.outlook.in_the_way),
        (
            "Sun trackers are drawn at one angle.",
            any(keys.tracking != "fixed" for keys in record.shown.settings.surface),
        ),
        ("The model is thinned for this page; the figures, and irradiance.vtp, use every triangle.", model.is_thinned),
    )
    return Widget("model", {"spec": spec, "maps": maps}, " ".join(note for note, holds in notes if holds))


def _poses(record: Record) -> list[Block]:
    names = list(record.summary["surfaces"])
    options = {name: pose_charts(record, name, f".{index}" * (index > 1)) for index, name in enumerate(names, 1)}
    return [Choice(options), pose_table(record)]

"""The report's sections on demand, and on money and carbon."""

from __future__ import annotations

from typing import Any

from sunform.scenes.results import VALUE_LINES, Record, shows_value, value_rows, value_terms
from sunform.viz.charts import balance_chart, typical_days
from sunform.viz.labels import is_priced
from sunform.viz.report.blocks import Block, Bullets, Choice, Section, Table, Text


def value_sections(record: Record) -> list[Section]:
    summary, sections = record.summary, []
    if shows_value(summary):
        currency, terms, priced = summary["value"]["currency"], value_terms(summary), is_priced(record)
        has_chart = priced and "cash_flow" in record.tables
        rows = value_rows([summary["total"] if priced else without_money(summary["total"])], currency)
        rows = [[label.replace("Self-sufficiency", "Share of demand"), *rest] for label, *rest in rows]
        blocks: list[Block] = [Table("", ["", "Unit", "This design"], rows, words=2, wide=not has_chart)]
        if has_chart:
            blocks.append(balance_chart({"": record.tables["cash_flow"]}, [""], currency))
        blocks.append(Bullets("What this rests on", terms if priced else terms[1:]))
        sections.append(Section("Money and carbon" if priced else "Carbon", blocks))
    if "meter_hours" in record.tables:
        text = "The mean day of each season. The line is the demand. What is not used in the same hour is exported."
        sections.append(Section("Demand", [Text(text), Choice(typical_days(record))]))
    return sections


def without_money(metrics: dict[str, Any]) -> dict[str, Any]:
    money = [name for name, (_, unit, _) in VALUE_LINES.items() if "money" in unit]
    money += ["irr", "payback_years", "discounted_payback_years"]
    return {name: value for name, value in metrics.items() if name not in money}

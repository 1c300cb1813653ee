"""The report's sections on demand, and on money and carbon."""

from __future__ import annotations

from sunform.scenes.results import Record, shows_value, value_rows, value_terms
from sunform.viz.charts import balance_chart, typical_days
from sunform.viz.report.blocks import Block, Bullets, Choice, Section, Table, Text


def value_sections(record: Record) -> list[Section]:
    summary, sections = record.summary, []
    if "meter_hours" in record.tables:
        text = "The mean day of each season. The line is the demand. What is not used in the same hour is exported."
        sections.append(Section("Demand", [Text(text), Choice(typical_days(record))]))
    if shows_value(summary):
        currency, (money, carbon) = summary["value"]["currency"], value_terms(summary)
        has_chart = "cash_flow" in record.tables
        rows = value_rows([summary["total"]], currency)
        blocks: list[Block] = [Table("", ["", "Unit", "This design"], rows, words=2, wide=not has_chart)]
        if has_chart:
            blocks.append(balance_chart({"": record.tables["cash_flow"]}, [""], currency))
        blocks.append(Bullets("What this rests on", [money, carbon]))
        sections.append(Section("Money and carbon", blocks))
    return sections

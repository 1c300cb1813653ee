"""report.html, one file that opens offline."""

from sunform.viz.report.sections import write_report

__all__ = ["write_report"]

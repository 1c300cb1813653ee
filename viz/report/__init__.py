"""report.html, one file that opens offline."""

from sunform.viz.report.comparison import write_comparison_page
from sunform.viz.report.sections import write_report

__all__ = ["write_comparison_page", "write_report"]

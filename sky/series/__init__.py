"""Other values through a year, such as a meter's readings or prices, read by the same rules as weather."""

from sunform.sky.series.calendar import on_calendar
from sunform.sky.series.columns import DEMAND, EXPORT_PRICE, IMPORT_PRICE, Subject
from sunform.sky.series.intervals import Series, by_the_clock
from sunform.sky.series.read import read_series

__all__ = ["DEMAND", "EXPORT_PRICE", "IMPORT_PRICE", "Series", "Subject", "by_the_clock", "on_calendar", "read_series"]

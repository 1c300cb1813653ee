"""From the rows that were read to a complete year: one calendar, a true clock, no gaps."""

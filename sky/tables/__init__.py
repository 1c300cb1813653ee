"""Tables with titled columns: where they start, what their columns mean, and their times, units and site."""

"""Every figure that a result reports and a search can aim at."""

"""The keys of a study file, with their limits, defaults and descriptions."""

"""The study file, building and running it, its metrics, and results on disk."""

"""Readers. Each turns one family of sources into a Record, and returns None for anything else."""

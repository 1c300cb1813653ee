"""Analytic field models judged against the ray tracer."""

from sunform.scenes.validation.job import validate

__all__ = ["validate"]

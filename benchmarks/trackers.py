"""Trackers' electricity at each quality. Their rays are spread over many angles, so noise shows most in them."""

from __future__ import annotations

from harness import print_table

from sunform.scenes.evaluate import measure, start_run
from sunform.scenes.study.study import study_from_tables

ROWS = {"kind": "panel", "width": 6, "length": 2, "cells": [36, 12], "rows": 4, "pitch": 4, "clearance": 1.5}


def _line(name: str, backtrack: bool) -> tuple[str, ...]:
    surface = ROWS | {"tracking": "single-axis", "backtrack": backtrack}
    study = study_from_tables({"site": {"weather": "builtin:greensboro"}, "surface": [surface]})
    *rough, fine = (start_run(study.changed({"trace.quality": quality})) for quality in ("draft", "standard", "fine"))
    errors = (measure(run, "dc_kwh") / measure(fine, "dc_kwh") - 1 for run in rough)
    return name, f"{measure(fine, 'mismatch_fraction'):.1%}", *(f"{error:+.2%}" for error in errors)


def qualities() -> None:
    lines = _line("following the sun", backtrack=False), _line("backtracking", backtrack=True)
    print_table("Single-axis trackers", ("rows", "mismatch", "DC energy against fine: draft", "standard"), lines)

"""Whether a checkpoint belongs to the search that is asked for."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sunform.optim import SavedSearch, saved_search
from sunform.scenes.errors import InputError
from sunform.scenes.results import Folder, Record, read_record
from sunform.scenes.search.scoring import Scorer
from sunform.scenes.study import Study, named_files


def fingerprint_of(scorer: Scorer) -> str:
    """Of the study as written, so that keys added by later releases leave it unchanged."""
    study = scorer.study
    digest = hashlib.sha256(json.dumps([_written(study), scorer.method.name], sort_keys=True, default=str).encode())
    for path in named_files(study).values():
        with path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    if study.weather_frame is not None:
        digest.update(study.weather_frame.to_csv().encode())
    return digest.hexdigest()


def fingerprint_to_resume(scorer: Scorer, checkpoint: Path) -> str:
    """The checkpoint's own fingerprint, if this is its study as the result folder keeps it.

    That copy has its defaults filled in and its files renamed, so it has another fingerprint than the original.
    """
    own, saved, folder = fingerprint_of(scorer), saved_search(checkpoint), checkpoint.parent
    if saved is None or saved.fingerprint == own:
        return own
    try:
        record = read_record(folder)
    except InputError:
        return own
    ours = Folder(folder)
    same = _written(scorer.study) == _written(record.study) and ours.wrote("study.toml", folder / "study.toml")
    if not same or not _led_to(saved, record):
        return own
    for name, path in named_files(scorer.study).items():
        if not ours.lists(name):
            raise InputError(
                f"it holds no copy of {path}, so nothing shows whether that has changed. "
                "Resume from the study file that began the search."
            )
        if not ours.wrote(name, path):
            return own
    return saved.fingerprint


def _written(study: Study) -> dict[str, Any]:
    tables = study.changed({"trace.threads": None}).data
    return {name: table for name, table in tables.items() if table and name != "project"}


def _led_to(saved: SavedSearch, record: Record) -> bool:
    """Whether the result is this checkpoint's. A later search that was stopped leaves its own beside the old result."""
    theirs = pd.DataFrame([score.metrics for score in saved.kept if not score.failure])
    ours = record.tables.get("populations", pd.DataFrame()).reindex(columns=theirs.columns)
    return ours.shape == theirs.shape and np.allclose(ours.to_numpy(float), theirs, rtol=1e-9, atol=0, equal_nan=True)

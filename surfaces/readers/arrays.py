"""Array helpers that the readers share."""

import numpy as np

from sunform.surfaces.readers.model import Floats, Ints


def dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("...i,...i->...", a, b)


def length(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))


def edge_lengths(vertices: Floats, faces: Ints) -> Floats:
    """(m, 3); edge k runs from corner k to corner k + 1."""
    return np.stack([length(vertices[faces[:, k - 2]] - vertices[faces[:, k]]) for k in range(3)], axis=1)


def first_equal_row(rows: np.ndarray) -> Ints:
    """(n,) for each row, the index of the first row equal to it."""
    order = np.lexsort(rows.T)
    ordered = rows[order]
    starts = np.ones(len(rows), dtype=bool)
    starts[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    first = np.empty(len(rows), dtype=np.int64)
    first[order] = order[starts][np.cumsum(starts) - 1]
    return first


def ragged(counts: Ints) -> tuple[Ints, Ints]:
    """For runs of the given lengths laid end to end: each item's run, and its place in that run."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts)[run]


def bearing(x: float, y: float) -> float:
    """Degrees clockwise from +y, in (−180, 180]; 0 for a direction that is unset."""
    return float(np.degrees(np.arctan2(x, y))) if 0 < np.hypot(x, y) < 1e12 else 0.0


def square_metres(area: float) -> str:
    """An area as a message gives it."""
    return f"{area:,.0f} m²" if area >= 1000 else f"{area:.4g} m²" if area >= 1 else f"{area:.2g} m²"

"""What local processes and a cluster have in common: packing the function, and batching the items."""

import math
from collections.abc import Callable
from typing import Any

from sunform.optim.problem import SearchError

# Enough batches that slow items even out, and few enough that messages cost little.
BATCHES_PER_WORKER = 4


def in_batches(items: list[Any], workers: int) -> list[list[Any]]:
    size = max(1, math.ceil(len(items) / (BATCHES_PER_WORKER * max(1, workers))))
    return [items[start : start + size] for start in range(0, len(items), size)]


def packed(function: Callable[[Any], Any], dumps: Callable[[Any], bytes]) -> bytes:
    try:
        return dumps(function)
    except Exception as error:  # pickling runs the object's own code, which may raise anything
        raise SearchError(
            f"The work cannot be sent to other processes ({error}): define your functions at the top level "
            "of a module, or run without workers and scheduler."
        ) from None


def unloadable(cause: object) -> SearchError:
    return SearchError(
        f"A worker cannot load the work ({cause}): install the same sunform and libraries, and any module of your own "
        "that the search uses, wherever the workers run. Then restart them."
    )

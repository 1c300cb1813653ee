"""DEAP draws from Python's global generator. This lends it a search's own stream for the length of one call."""

import random
import sys
import threading
from collections.abc import Callable
from typing import Any, TypeVar

Answer = TypeVar("Answer")

_ALIKE = 3
_TURN_S = 0.005  # Python's default for how long a thread runs before it yields: hundreds of calls
_lending = threading.Lock()


def drawing_from(rng: random.Random, operation: Callable[[], Answer]) -> Answer:
    """What `operation` gives when the global generator is in `rng`'s state. Only `rng` moves on.

    `operation` may be called again, so it must be brief and leave its arguments unchanged.
    """
    start = rng.getstate()

    def attempt() -> tuple[Answer, tuple[Any, ...]]:
        random.setstate(start)
        return operation(), random.getstate()

    with _lending:
        theirs = random.getstate()
        try:
            answer, end = attempt() if threading.active_count() == 1 else _undisturbed(attempt)
        finally:
            random.setstate(theirs)
    rng.setstate(end)
    return answer


def _undisturbed(attempt: Callable[[], Answer]) -> Answer:
    """The outcome that several attempts in a row agree on.

    Another thread may draw or seed in the middle of one attempt. The next ones then have a whole turn to themselves.
    """
    turn = sys.getswitchinterval()
    sys.setswitchinterval(max(turn, _TURN_S))
    try:
        outcome, alike = attempt(), 1
        while alike < _ALIKE:
            again = attempt()
            outcome, alike = again, alike + 1 if again == outcome else 1
        return outcome
    finally:
        sys.setswitchinterval(turn + 5e-7)  # it is rounded down to whole microseconds

"""What goes wrong with a user's input."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import SequenceMatcher

from sunform.analytic import ModelError
from sunform.optim import SearchError
from sunform.power import PowerError
from sunform.sky import WeatherError
from sunform.surfaces import GeometryError


class InputError(ValueError):
    """A study, a file or an argument cannot be used. The message gives the cause and the remedy."""


class Unavailable(InputError):
    """A metric has no meaning in this study."""


class Dark(Unavailable):
    """Or none for this design, whose cells get no light."""


@contextmanager
def blaming(where: str = "") -> Iterator[None]:
    """Turn any package's complaint into an InputError that starts with `where`, said once."""
    try:
        yield
    except (InputError, GeometryError, ModelError, PowerError, SearchError, WeatherError) as error:
        kind = type(error) if isinstance(error, InputError) else InputError
        said = str(error).startswith('surface "' if where.startswith('surface "') else f"{where}:")
        raise kind(str(error) if not where or said else f"{where}: {error}") from None


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests the known word that was likely meant, or else lists them all."""
    names = list(known)
    # In "roof.tlit" the start that all names share is no evidence.
    owner = word[: word.rfind(".") + 1]
    shared = len(owner) if all(name.startswith(owner) for name in names) else 0
    likeness = {name: _likeness(word[shared:].lower(), name[shared:].lower()) for name in names}
    best = max(names, key=likeness.__getitem__, default=None)
    return f'Did you mean "{best}"?' if best and likeness[best] else f"Choose from: {', '.join(names)}."


def _likeness(word: str, name: str) -> float:
    """Above 0 for a slip of the keys, another ending, or a word left out or added; more is likelier."""
    match = SequenceMatcher(None, word, name)
    short, long = sorted((word, name), key=len)
    stem = max(size for size in range(len(short) + 1) if long.startswith(short[:size]))
    slips = len(long) - sum(block.size for block in match.get_matching_blocks())
    swapped = (word[:i] + word[i + 1] + word[i] + word[i + 2 :] for i in range(len(word) - 1))
    # A short word with another first letter is another word: wind and kind.
    if name in swapped or (slips <= 1 + len(short) // 8 and (stem or len(short) > 5)):
        return 1 + match.ratio()
    ours, theirs = (set(re.split(r"[-_. ]+", text)) for text in (word, name))
    related = stem == len(short) or stem >= max(6, len(long) / 2) or ours <= theirs or theirs <= ours
    return match.ratio() if related and len(short) >= 3 else 0.0

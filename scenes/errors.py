"""What goes wrong with a user's input."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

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
    """A sentence that suggests the closest known word, or lists them."""
    names = list(known)
    close = get_close_matches(word.lower(), names, n=1) or [name for name in names if word.lower() in name][:1]
    return f'Did you mean "{close[0]}"?' if close else f"Choose from: {', '.join(names)}."

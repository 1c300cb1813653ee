"""Finding a product in one of pvlib's CEC libraries."""

import re
from difflib import get_close_matches
from functools import cache
from typing import Any

from sunform.power.errors import PowerError


def library_entry(library: str, name: str, what: str, otherwise: str) -> tuple[str, Any]:
    """The full name and the values of the one `what` that `name` means."""
    table, plain_names = _library(library)
    wanted = _plain(name)
    punctuated = re.sub(r"\W", "_", name).casefold()
    containing = [full for full, plain in plain_names.items() if wanted and wanted in plain]
    # A few names differ only in punctuation, so the strictest reading goes first.
    matches = (
        [full for full in containing if full.casefold() == punctuated]
        or [full for full in containing if plain_names[full] == wanted]
        or [full for full in containing if len(wanted) >= 6 and plain_names[full].endswith(wanted)]
        # An inverter's name ends in its grid voltage.
        or [full for full in containing if len(wanted) >= 6 and re.search(rf"{wanted}\d+v$", plain_names[full])]
    )
    if len(matches) == 1:
        return matches[0], table[matches[0]]
    nearest = (matches or containing)[:5] or _nearest_names(wanted, plain_names)
    hint = f" Nearest: {', '.join(nearest)}." if nearest else ""
    raise PowerError(
        f"{what} {name!r} does not name one {what} of pvlib's CEC library.{hint} Give a full name, {otherwise}."
    )


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


@cache
def _library(library: str) -> tuple[Any, dict[str, str]]:
    """pvlib's table, and each name in it without case and punctuation."""
    from pvlib.pvsystem import retrieve_sam

    table = retrieve_sam(library)
    return table, {name: _plain(name) for name in table.columns}


def _nearest_names(wanted: str, plain_names: dict[str, str]) -> list[str]:
    # People leave out "Co., Ltd", so compare with the maker's first word and the model too.
    spellings = {plain: name for name, plain in plain_names.items()}
    for name in plain_names:
        model = re.search(r"_[A-Za-z]*\d.*", name)
        if model:
            spellings.setdefault(_plain(name.split("_")[0] + model[0]), name)
    return list(dict.fromkeys(spellings[near] for near in get_close_matches(wanted, spellings, cutoff=0.65)))

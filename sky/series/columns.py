"""Which column of a table holds the demand or the price, and in what unit."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from sunform.sky.errors import WeatherError
from sunform.sky.tables.columns import list_titles
from sunform.sky.tables.titles import TIME_ROLES, meaning_of
from sunform.sky.text import plain

_PREFIXES = {"": 1e-3, "k": 1.0, "kilo": 1.0, "m": 1e3, "mega": 1e3}
_POWER = re.compile(
    r"(?<![a-z/])(?:(kilo|mega|k|m)[ _-]?)?(?:watts?|w)(?:[ _*.-]?(hours?|hrs?|h))?(?![a-z/])(?! ?/ ?m)"
)
_CENTS = re.compile(r"(?<![a-z])(c|ct|cents?|p|pence|rp|rappen|ore)(?![a-z])")
_EXPORT = r"export|feed|einspeis|sell|sold|inject|surplus|return|teruglever|2[._]8[._]0"
_IMPORT = r"import|buy|bought|purchas|retail|bezug"


@dataclass(frozen=True)
class Unit:
    factor: float  # to kW, kWh, or money for each kWh
    is_energy: bool = False


def power_unit(text: str) -> Unit | None:
    found = {Unit(_PREFIXES[prefix], bool(hours)) for prefix, hours in _POWER.findall(plain(text))}
    return found.pop() if len(found) == 1 else None


def price_unit(text: str) -> Unit | None:
    text = plain(text.replace("¢", "ct").replace("ø", "o"))
    per = re.search(r"([km])[ _]?w[ _]?h(?![a-z])", text)
    cents = _CENTS.search(text)
    return Unit((1e-3 if per and per[1] == "m" else 1) * (0.01 if cents else 1)) if per or cents else None


@dataclass(frozen=True)
class Subject:
    """What is to be read. The patterns are of titles in lower case."""

    name: str
    unit_of: Callable[[str], Unit | None]
    surely: str
    likely: str
    never: str
    remedy: str
    is_load: bool = False


DEMAND = Subject(
    "demand",
    power_unit,
    rf"{_IMPORT}|demand|load|consum|usage|verbrauch|1[._]8[._]0",
    r"value|wert|energ|power|leistung|reading|quantity|last|stand",
    rf"{_EXPORT}|generat|erzeug|produc|solar|(?<![a-z])pv|reactive|blind|kva|cost|price|preis|tariff|co2|carbon",
    'Name its column under its unit, like columns = { kwh = "TITLE" }: kwh, wh, mwh, kw, w or mw.',
    is_load=True,
)
_PRICE, _NO_PRICE = r"price|preis|prix|tariff|rate|cost|spot|value|(/|per.?)[km]wh", r"co2|carbon"
IMPORT_PRICE = Subject(
    "price", price_unit, _IMPORT, _PRICE, f"{_EXPORT}|{_NO_PRICE}", 'Title its column "import price per kWh".'
)
EXPORT_PRICE = Subject(
    "price", price_unit, _EXPORT, _PRICE, f"{_IMPORT}|{_NO_PRICE}", 'Title its column "export price per kWh".'
)


def value_title(titles: list[str], subject: Subject) -> str:
    """The one title that is likeliest. Of a power and an energy that are alike otherwise, the first."""
    ranks = {title: rank for title in titles if (rank := _rank(title, subject))}
    if not ranks and len(titles) == 2 and not re.search(subject.never, plain(titles[1])):
        return titles[1]
    best = [title for title, rank in ranks.items() if rank == max(ranks.values())]
    if not best:
        raise WeatherError(f"no {subject.name} was found in it. {list_titles(titles)} {subject.remedy}")
    twins = subject.is_load and len({_POWER.sub("", plain(title)) for title in best}) == 1
    if (len(best) > 1 and not twins) or titles.count(best[0]) > 1:
        raise WeatherError(f"several columns could hold the {subject.name}. {list_titles(best)} {subject.remedy}")
    return best[0]


def _rank(title: str, subject: Subject) -> int:
    text, meaning = plain(title), meaning_of(title)
    is_other = (meaning and meaning.role in TIME_ROLES) or re.search(r"(?<![a-z])(id|date|time|status|type)\b", text)
    if is_other or re.search(subject.never, text):
        return 0
    by_words = 2 if re.search(subject.surely, text) else 1 if re.search(subject.likely, text) else 0
    # Beside "Import (kWh)", a bare "kWh" or "Energy (kWh)" is something else; beside "Value", it is the demand.
    return 3 + (by_words == 2) if subject.is_load and subject.unit_of(title) else by_words


def stated_unit(title: str, places: Iterable[Iterable[str]], subject: Subject, notes: list[str]) -> Unit:
    """From the first of `places`, each some texts, that states one."""
    for texts in places:
        if len(units := {unit for text in texts if (unit := subject.unit_of(text))}) == 1:
            return units.pop()
    if subject.is_load:
        raise WeatherError(f"nothing says whether column {title!r} is in kW or kWh. {subject.remedy}")
    notes.append(f"Column {title!r} has no unit, and is read as whole units of the currency for each kWh.")
    return Unit(1.0)

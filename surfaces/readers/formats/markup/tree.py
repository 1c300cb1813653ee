"""Parsing XML from strangers, and reading it without regard to namespaces, which differ between versions."""

from contextlib import suppress
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers.model import Floats, Ints


class _RootReached(Exception):
    pass


def parse(data: bytes) -> Element:
    """The root element. Nothing outside `data` is ever opened."""
    data = data.lstrip(b" \t\r\n")
    _refuse_entities(data)
    return ElementTree.fromstring(data)


def _refuse_entities(data: bytes) -> None:
    """Entities can name other files or swell without limit. They can be declared only before the root."""

    def refuse(*_: object) -> None:
        raise GeometryError("it declares XML entities, which are not read for safety. Export it without a DOCTYPE")

    def stop(*_: object) -> None:
        raise _RootReached

    parser = expat.ParserCreate()
    parser.EntityDeclHandler, parser.StartElementHandler = refuse, stop
    with suppress(_RootReached):
        parser.Parse(data, True)


def tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def numbers(text: str | None) -> Floats:
    return np.array((text or "").split(), dtype=np.float64)


def whole_numbers(text: str | None) -> Ints:
    return np.array((text or "").split(), dtype=np.int64)

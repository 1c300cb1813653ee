"""Which of an IFC file's products are matter, which of their shapes are bodies, and what they are called."""

from typing import Any

from ifcopenshell.util import element as elements

# Voids are cut from their walls, and the rest are drawings.
NOT_MATTER = (
    "IfcFeatureElementSubtraction",
    "IfcSurfaceFeature",
    "IfcAnnotation",
    "IfcGrid",
    "IfcVirtualElement",
    "IfcPort",
    "IfcStructuralItem",
)
AIR = ("IfcSpace", "IfcSpatialZone", "IfcExternalSpatialElement")

# Shapes that have a volume, but not the element's own.
_ENVELOPES = {"box", "boundingbox", "clearance", "lighting", "reference"}
_DRAWINGS = {"axis", "footprint", "annotation", "profile", "cog", "plan"}
_LINES = ("curve", "point", "annotation", "geometriccurveset")
_MODEL_VIEWS = (None, "MODEL_VIEW", "NOTDEFINED", "USERDEFINED")
_ROOFS = {("IfcSlab", "ROOF"), ("IfcCovering", "ROOFING")}


def is_any(product: Any, kinds: tuple[str, ...]) -> bool:
    return any(product.is_a(kind) for kind in kinds)


def bodies(product: Any) -> list[list[Any]]:
    """The product's shapes as alternatives, best first. The shapes of one alternative make the body together."""
    ranked: dict[tuple[bool, bool, bool], list[Any]] = {}
    for shape in _shapes(product):
        purpose, kind, context = _labels(shape)
        if _ENVELOPES & {purpose, kind, context} or purpose in _DRAWINGS or kind.startswith(_LINES):
            continue
        view = shape.ContextOfItems
        for_drawings = (
            context in _DRAWINGS
            or (getattr(view, "ContextType", None) or "").lower() == "plan"
            or getattr(view, "TargetView", None) not in _MODEL_VIEWS
        )
        ranked.setdefault((for_drawings, purpose == "surface", purpose != "body"), []).append(shape)
    return [ranked[rank] for rank in sorted(ranked)]


def has_envelope(product: Any) -> bool:
    """Whether a box or the like stands for an element that is neither made of parts nor a part."""
    related = getattr(product, "IsDecomposedBy", ()) or getattr(product, "Decomposes", ())
    return product.is_a("IfcElement") and not related and any(_ENVELOPES & {*_labels(s)} for s in _shapes(product))


def _shapes(product: Any) -> list[Any]:
    shapes = product.Representation.Representations if product.Representation else ()
    return [shape for shape in shapes if not shape.is_a("IfcStyledRepresentation")]


def _labels(shape: Any) -> tuple[str, str, str]:
    """What a shape is for, how it is modelled, and what its context is for."""
    context = (getattr(shape.ContextOfItems, "ContextIdentifier", None) or "").lower()
    purpose = shape.RepresentationIdentifier or ("" if context == "plan" else context)
    return purpose.lower(), (shape.RepresentationType or "").lower(), context


def names(file: Any, product: Any) -> list[str | None]:
    """Its own class, types, name and id, then those of what it is part of: a roof, a storey, a building."""
    found = [*_kinds(product), product.Name, product.GlobalId]
    found += [layer.Name for layer in elements.get_layers(file, product)]
    found += [material.Name for material in elements.get_materials(product) if material]
    seen = {product.id()}
    whole = product
    while (whole := _whole_of(whole)) and whole.id() not in seen:
        seen.add(whole.id())
        found += [whole.Name, *(_kinds(whole) if whole.is_a("IfcElement") else ())]
    return found


def _whole_of(product: Any) -> Any:
    if product.is_a("IfcFeatureElementAddition") and product.ProjectsElements:
        return product.ProjectsElements[0].RelatingElement
    return elements.get_aggregate(product) or elements.get_container(product)


def _kinds(product: Any) -> list[str | None]:
    """Its class, the predefined type that it or its type states, and its type's name."""
    kind = product.is_a().removesuffix("StandardCase").removesuffix("ElementedCase")
    family = elements.get_type(product)
    stated = []
    for owner, own_word in ((product, "ObjectType"), (family, "ElementType")):
        predefined = getattr(owner, "PredefinedType", None)
        stated.append(getattr(owner, own_word, None) if predefined == "USERDEFINED" else predefined)
    words = [word for word in stated if word and word != "NOTDEFINED"]
    # Some programs write a roof as a slab or a covering, with no IfcRoof around it.
    roof = any((kind, word.upper()) in _ROOFS for word in words)
    return [product.is_a(), kind, *words, "IfcRoof" if roof else None, getattr(family, "Name", None)]

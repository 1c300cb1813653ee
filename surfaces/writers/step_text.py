"""The text of a STEP file (ISO 10303-21, AP214): entities, units and products."""

import re
from collections.abc import Iterable
from typing import TextIO

import numpy as np

from sunform.surfaces.units import METRES_PER_UNIT

SI_PREFIXES = {"m": "$", "cm": ".CENTI.", "mm": ".MILLI.", "km": ".KILO."}
IMPERIAL_NAMES = {"in": "INCH", "ft": "FOOT"}
TOLERANCE_M = 1e-7
FAR_M = 1e4
# In steps of rounding, and along no line that a model is likely to have.
VERTEX_SLACK = np.array([7.0, 11.0, 13.0])


class StepText:
    """Writes numbered entities as they are added; `finish` ends the file."""

    def __init__(self, file: TextIO, description: str, units: str) -> None:
        self._file, self._count = file, 0
        self._far = FAR_M / METRES_PER_UNIT[units]
        file.write(
            f"ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(({text(description)}),'2;1');\n"
            "FILE_NAME('','',(''),(''),'sunform','sunform','');\n"
            "FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));\nENDSEC;\nDATA;\n"
        )
        application = self.add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')")
        protocol = "'international standard','automotive_design',2000"
        self.add(f"APPLICATION_PROTOCOL_DEFINITION({protocol},{application})")
        self._product_context = self.add(f"PRODUCT_CONTEXT('',{application},'mechanical')")
        self._design_context = self.add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')")
        self._space = self._add_space(units)

    def add(self, entity: str) -> str:
        """Write one entity and return its reference."""
        self._count += 1
        self._file.write(f"#{self._count}={entity};\n")
        return f"#{self._count}"

    def point(self, at: np.ndarray) -> str:
        return self.add(f"CARTESIAN_POINT('',{reals(at)})")

    def vertex(self, at: np.ndarray) -> str:
        """A corner of faces. Far from the origin it is set some nanometres aside, within the file's tolerance.

        Open CASCADE ignores the stated tolerance, and gives each vertex the gap that it measures to its edges. At
        survey coordinates, a gap of nothing is less than the rounding in its own checks, which then fail.
        """
        reach = np.abs(at).max()
        aside = VERTEX_SLACK * np.spacing(reach) if reach > self._far else 0.0
        return self.add(f"VERTEX_POINT('',{self.point(at + aside)})")

    def direction(self, vector: np.ndarray) -> str:
        return self.add(f"DIRECTION('',{reals(vector / np.linalg.norm(vector))})")

    def product(self, name: str, representation: str, items: list[str]) -> None:
        """A named part made of `items`; `representation` is the entity type that holds them."""
        label = text(name)
        product = self.add(f"PRODUCT({label},{label},'',({self._product_context}))")
        self.add(f"PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))")
        version = self.add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        definition = self.add(f"PRODUCT_DEFINITION('design','',{version},{self._design_context})")
        shape = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")
        geometry = self.add(f"{representation}({label},{listed(items)},{self._space})")
        self.add(f"SHAPE_DEFINITION_REPRESENTATION({shape},{geometry})")

    def finish(self) -> None:
        self._file.write("ENDSEC;\nEND-ISO-10303-21;\n")

    def _add_space(self, units: str) -> str:
        length = self.add(f"(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT({SI_PREFIXES.get(units, '.MILLI.')},.METRE.))")
        if name := IMPERIAL_NAMES.get(units):
            millimetres = real(METRES_PER_UNIT[units] * 1000)
            size = self.add(f"LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({millimetres}),{length})")
            powers = self.add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)")
            length = self.add(f"(CONVERSION_BASED_UNIT('{name}',{size}) LENGTH_UNIT() NAMED_UNIT({powers}))")
        angle = self.add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))")
        solid_angle = self.add("(NAMED_UNIT(*) SI_UNIT($,.STERADIAN.) SOLID_ANGLE_UNIT())")
        tolerance = self.add(
            f"UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({real(TOLERANCE_M / METRES_PER_UNIT[units])}),"
            f"{length},'distance_accuracy_value','')"
        )
        return self.add(
            f"(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({tolerance})) "
            f"GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle})) REPRESENTATION_CONTEXT('',''))"
        )


def real(value: float) -> str:
    """Every digit, with the decimal point and capital E that STEP requires."""
    digits, mark, exponent = repr(float(value)).upper().partition("E")
    return digits + ("" if "." in digits else ".") + mark + exponent


def reals(values: np.ndarray) -> str:
    return listed(map(real, values.tolist()))


def listed(items: Iterable[str]) -> str:
    """A list, broken into lines because some readers limit their length."""
    words = list(items)
    return "(" + ",\n".join(",".join(words[i : i + 12]) for i in range(0, len(words), 12)) + ")"


def text(words: str) -> str:
    """A quoted string in STEP's ASCII escapes."""

    def escape(match: re.Match[str]) -> str:
        code = ord(match.group())
        return f"\\X2\\{code:04X}\\X0\\" if code <= 0xFFFF else f"\\X4\\{code:08X}\\X0\\"

    return "'" + re.sub(r"[^ -~]", escape, words.replace("\\", "\\\\").replace("'", "''")) + "'"

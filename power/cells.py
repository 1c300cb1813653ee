"""Single-diode cell models: the default, pvlib's CEC library, or a fit to datasheet values."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from sunform.power.equipment.library import library_entry
from sunform.power.errors import Floats, PowerError, check_choice, check_number

STC_IRRADIANCE = 1000.0
STC_TEMPERATURE = 25.0

_REQUIRED = ("v_mp", "i_mp", "v_oc", "i_sc", "cells_in_series", "area_m2")
# %/K: typical of mono-crystalline silicon.
_COEFFICIENTS = {"alpha_isc": 0.05, "beta_voc": -0.28}
_FIT_TOLERANCE = 1e-3
_ISC_STEPS = (0, 1, 2, 3, 4, 5)  # %


@dataclass(frozen=True)
class Cell:
    """A cell technology, held as the De Soto parameters of one reference module at STC.

    Every result is scaled by area: a square metre of cells behaves as 1 / `area_m2` of this module.
    """

    name: str
    area_m2: float
    cells_in_series: int
    power_w: float
    photocurrent: float  # A
    saturation_current: float  # A
    series_resistance: float  # Ω
    shunt_resistance: float  # Ω
    thermal_voltage: float  # V: ideality × cells in series × kT/q
    photocurrent_per_k: float  # A/K
    warnings: tuple[str, ...] = ()
    thermal_voltage_per_k: float = 0.0  # the ideality factor's relative change
    noct: float = 45.0  # °C, its nominal operating cell temperature
    # What a module's file says of how its cells are joined.
    wiring: str | None = None
    bypass_diodes: int | None = None

    @property
    def efficiency(self) -> float:
        """Share of the light on the module's area that becomes electricity at STC."""
        return self.power_w / (self.area_m2 * STC_IRRADIANCE)

    def voltages(self, celsius: float) -> tuple[float, float]:
        """The reference module's V at its peak and at open circuit, in 1,000 W/m²."""
        return _voltages(self, celsius)

    def diode_parameters(self, irradiance: Floats, temperature: Floats | float) -> tuple[Floats, ...]:
        """The reference module's five parameters, in pvlib's order, at W/m² and °C."""
        from pvlib.pvsystem import calcparams_desoto

        return tuple(
            calcparams_desoto(
                irradiance,
                temperature,
                alpha_sc=self.photocurrent_per_k,
                a_ref=self.thermal_voltage,
                I_L_ref=self.photocurrent,
                I_o_ref=self.saturation_current,
                R_sh_ref=self.shunt_resistance,
                R_s=self.series_resistance,
            )
        )


def cell_model(module: str | None = None, datasheet: Mapping[str, float] | None = None) -> Cell:
    """The cell of a CEC `module`, or one fitted to `datasheet` values, or else the default.

    `datasheet` holds v_mp, i_mp, v_oc, i_sc (V and A at STC), cells_in_series, area_m2 and,
    optionally, alpha_isc and beta_voc in %/K.
    """
    if module is not None and datasheet is not None:
        raise PowerError("Both a module name and datasheet values are given; keep one of them.")
    if datasheet is not None:
        return _fit_datasheet(**_checked_datasheet(datasheet))
    if module is None:
        return _DEFAULT
    if not isinstance(module, str):
        raise PowerError(f"module is {module!r}; give the name of a module in the CEC library.")
    return _library_cell(module)


def _from_cec(name: str, row: Mapping[str, Any]) -> Cell:
    return Cell(
        name=name,
        area_m2=float(row["A_c"]),
        cells_in_series=int(row["N_s"]),
        power_w=float(row["V_mp_ref"] * row["I_mp_ref"]),
        photocurrent=float(row["I_L_ref"]),
        saturation_current=float(row["I_o_ref"]),
        series_resistance=float(row["R_s"]),
        shunt_resistance=float(row["R_sh_ref"]),
        thermal_voltage=float(row["a_ref"]),
        # This adjustment is all that the CEC model adds to De Soto's.
        photocurrent_per_k=float(row["alpha_sc"] * (1 - row["Adjust"] / 100)),
        noct=float(row["T_NOCT"]),
    )


# A 20% mono-crystalline module, copied from the CEC library so that the default need not load it.
_DEFAULT = _from_cec(
    "LG_Electronics_Inc__LG330N1C_A5",
    {
        "A_c": 1.649,
        "N_s": 60,
        "V_mp_ref": 33.7,
        "I_mp_ref": 9.8,
        "I_L_ref": 10.464882,
        "I_o_ref": 1.688805e-11,
        "R_s": 0.259337,
        "R_sh_ref": 182.104477,
        "a_ref": 1.507515,
        "alpha_sc": 0.003135,
        "Adjust": 8.819145,
        "T_NOCT": 45.9,
    },
)


@lru_cache(maxsize=256)
def _library_cell(module: str) -> Cell:
    return _from_cec(*library_entry("CECMod", module, "module", "a .PAN file, or datasheet values"))


@lru_cache(maxsize=256)
def _voltages(cell: Cell, celsius: float) -> tuple[float, float]:
    from pvlib.pvsystem import singlediode

    curve = singlediode(*map(float, cell.diode_parameters(np.array(STC_IRRADIANCE), celsius)))
    return float(curve["v_mp"]), float(curve["v_oc"])


def _checked_datasheet(datasheet: Mapping[str, float]) -> dict[str, float]:
    if not isinstance(datasheet, Mapping):
        raise PowerError(f"datasheet is {datasheet!r}; give a table with {', '.join(_REQUIRED)}.")
    for key in datasheet:
        check_choice("datasheet key", key, (*_REQUIRED, *_COEFFICIENTS))
    if missing := [key for key in _REQUIRED if key not in datasheet]:
        raise PowerError(f"The datasheet lacks {', '.join(missing)}; add the module's values at STC.")
    given = {**_COEFFICIENTS, **datasheet}
    values = {key: check_number(f"datasheet {key}", given[key], 0, 1e5, above=True) for key in _REQUIRED}
    values["alpha_isc"] = check_number("datasheet alpha_isc (%/K)", given["alpha_isc"], -0.2, 0.6)
    # The whole CEC library lies in this range, and most values mistakenly given in V/K do not.
    values["beta_voc"] = check_number("datasheet beta_voc (%/K)", given["beta_voc"], -1, -0.16)
    if not values["cells_in_series"].is_integer():
        raise PowerError(f"datasheet cells_in_series is {values['cells_in_series']:g}; give a whole number.")
    for at_maximum, limit in (("v_mp", "v_oc"), ("i_mp", "i_sc")):
        if values[at_maximum] >= values[limit]:
            raise PowerError(f"datasheet {at_maximum} must be below {limit}; check that they are not swapped.")
    efficiency = values["v_mp"] * values["i_mp"] / (values["area_m2"] * STC_IRRADIANCE)
    if not 0.01 <= efficiency <= 0.5:
        raise PowerError(
            f"The datasheet gives an efficiency of {efficiency:.1%}; check that area_m2 is the whole "
            "module's area in m², and that v_mp and i_mp are in V and A."
        )
    return values


@lru_cache(maxsize=256)
def _fit_datasheet(
    *,
    v_mp: float,
    i_mp: float,
    v_oc: float,
    i_sc: float,
    cells_in_series: float,
    area_m2: float,
    alpha_isc: float,
    beta_voc: float,
) -> Cell:
    # A very square curve needs a negative shunt resistance. Raising i_sc a little cures that
    # and leaves the maximum power point where it is.
    for step in _ISC_STEPS:
        fit = _fit_desoto(
            v_mp=v_mp,
            i_mp=i_mp,
            v_oc=v_oc,
            i_sc=i_sc * (1 + step / 100),
            alpha_sc=alpha_isc / 100 * i_sc,
            beta_voc=beta_voc / 100 * v_oc,
        )
        if fit is not None:
            note = f"The datasheet's i_sc was raised by {step}% to fit a curve; power at STC is unchanged."
            return Cell("datasheet", area_m2, int(cells_in_series), v_mp * i_mp, *fit, (note,) if step else ())
    raise PowerError(
        "No single-diode curve fits the datasheet. Check that v_mp, i_mp, v_oc and i_sc are all at STC and "
        "that beta_voc is in %/K, or name a similar module of the CEC library."
    )


def _fit_desoto(**sheet: float) -> tuple[float, float, float, float, float, float] | None:
    """`Cell`'s six parameters, or None when no physical curve passes through the given points."""
    from pvlib.ivtools.sdm import fit_desoto, fit_desoto_batzelis
    from pvlib.pvsystem import singlediode

    keys = {"IL_0": "I_L_ref", "Io_0": "I_o_ref", "Rs_0": "R_s", "Rsh_0": "R_sh_ref", "a_0": "a_ref"}
    with np.errstate(all="ignore"):
        # pvlib's own starting point, the only use it has for the cell count, seldom converges.
        explicit = fit_desoto_batzelis(**sheet)
        start = {guess: abs(float(explicit[key])) for guess, key in keys.items()}
        try:
            fit, _ = fit_desoto(**sheet, cells_in_series=1, init_guess=start, root_kwargs={"method": "lm"})
        except RuntimeError:
            return None
        light, dark, series, shunt, thermal = (float(fit[key]) for key in keys.values())
        if not all(value > 0 for value in (light, dark, series, shunt, thermal)):
            return None
        curve = singlediode(light, dark, series, shunt, thermal)
    if not all(abs(curve[key] / sheet[key] - 1) < _FIT_TOLERANCE for key in ("v_mp", "i_mp", "v_oc", "i_sc")):
        return None
    return light, dark, series, shunt, thermal, sheet["alpha_sc"]

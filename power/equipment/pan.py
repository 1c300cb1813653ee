"""Modules from PVsyst's PAN files."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np
from scipy.constants import Boltzmann, elementary_charge, zero_Celsius
from scipy.optimize import brentq

from sunform.power.cells import STC_IRRADIANCE, STC_TEMPERATURE, Cell, cell_model
from sunform.power.equipment.pvsyst_file import PvsystFile, read_pvsyst
from sunform.power.errors import Floats, PowerError

_KT = Boltzmann * (STC_TEMPERATURE + zero_Celsius) / elementary_charge  # V
_SILICON_GAP = 1.121  # eV
_THIN_FILM_GAPS = {"cdte": 1.5, "cis": 1.03, "cigs": 1.03, "amorph": 1.7, "ucsi": 1.7}  # by words in `Technol`
_WARM = 45.0  # °C: PVsyst takes the temperature coefficient of power between here and 25 °C


@dataclass(frozen=True, kw_only=True)
class PvsystCell(Cell):
    """PVsyst's variant of the single-diode model: it has another shunt resistance, and an ideality that varies."""

    dark_shunt_resistance: float  # Ω
    shunt_exponent: float
    band_gap: float  # eV

    def diode_parameters(self, irradiance: Floats, temperature: Floats | float) -> tuple[Floats, ...]:
        from pvlib.pvsystem import calcparams_pvsyst

        ideality = self.thermal_voltage / (self.cells_in_series * _KT)
        return tuple(
            calcparams_pvsyst(
                irradiance,
                temperature,
                alpha_sc=self.photocurrent_per_k,
                gamma_ref=ideality,
                mu_gamma=ideality * self.thermal_voltage_per_k,
                I_L_ref=self.photocurrent,
                I_o_ref=self.saturation_current,
                R_sh_ref=self.shunt_resistance,
                R_sh_0=self.dark_shunt_resistance,
                R_s=self.series_resistance,
                cells_in_series=self.cells_in_series,
                R_sh_exp=self.shunt_exponent,
                EgRef=self.band_gap,
            )
        )


def pan_cell(path: Path) -> Cell:
    """The cell of the module in a PAN file, with the wiring that the file implies."""
    return _pan_cell(path, path.stat().st_mtime_ns if path.is_file() else 0)


@lru_cache(maxsize=32)
def _pan_cell(path: Path, _changed: int) -> Cell:
    file = read_pvsyst(path, "pvModule", "a module")
    file.number("GRef", STC_IRRADIANCE, STC_IRRADIANCE, STC_IRRADIANCE)
    file.number("TRef", STC_TEMPERATURE, STC_TEMPERATURE, STC_TEMPERATURE)
    sheet = {
        "v_mp": file.number("Vmp", 0.1, 2000),
        "i_mp": file.number("Imp", 1e-3, 1000),
        "v_oc": file.number("Voc", 0.1, 2000),
        "i_sc": file.number("Isc", 1e-3, 1000),
        "cells_in_series": round(file.number("NCelS", 1, 10_000)),
        "area_m2": file.number("Width", 0.01, 20) * file.number("Height", 0.01, 20),
    }
    peak = sheet["v_mp"] * sheet["i_mp"]
    if sheet["v_mp"] >= sheet["v_oc"] or sheet["i_mp"] >= sheet["i_sc"] or not 10 <= peak / sheet["area_m2"] <= 500:
        raise PowerError(f"{file.name} describes no real module. Check its Vmp, Voc, Imp, Isc, Width and Height.")
    rating = file.number("PNom", round(0.9 * peak, 1), round(1.1 * peak, 1), peak)
    gap = next((gap for word, gap in _THIN_FILM_GAPS.items() if word in file.text("Technol").lower()), None)
    has_model = file.has("RSerie", "RShunt")
    cell = _from_model(file, sheet, gap or _SILICON_GAP) if has_model else _from_ratings(file, sheet)
    wiring, notes = ("thin-film", ()) if gap else _silicon_wiring(file)
    diodes = round(file.number("NDiode", 0, 1000, 3))
    return replace(
        cell, name=file.product, power_w=rating, wiring=wiring, bypass_diodes=diodes, warnings=cell.warnings + notes
    )


def _silicon_wiring(file: PvsystFile) -> tuple[str | None, tuple[str, ...]]:
    layout, parallel = file.text("SubModuleLayout"), file.number("NCelP", 1, 1000, 1)
    if layout.lower().startswith("sltwin"):
        return "half-cut", ()
    if parallel == 2 and not layout:
        return "half-cut", (f"{file.name} has two strings of cells in parallel, so its default wiring is half-cut.",)
    if layout.lower() in ("", "slinlength"):
        return None, ()
    return None, (f"{file.name} lays its cells out as {layout}, which is not modelled. Set the nearest wiring.",)


def _from_ratings(file: PvsystFile, sheet: dict[str, float]) -> Cell:
    alpha = file.number("muISC", -100, 1000) / sheet["i_sc"] / 10  # mA/K to %/K
    beta = file.number("muVocSpec", -10_000, 0) / sheet["v_oc"] / 10
    try:
        cell = cell_model(datasheet=sheet | {"alpha_isc": alpha, "beta_voc": beta})
    except PowerError as error:
        raise PowerError(f"{file.name} lacks RSerie or RShunt, and its ratings cannot be used: {error}") from None
    note = f"{file.name} lacks RSerie or RShunt, so a curve was fitted to its ratings."
    return replace(cell, warnings=(*cell.warnings, note))


def _from_model(file: PvsystFile, sheet: dict[str, float], band_gap: float) -> Cell:
    series, shunt = file.number("RSerie", 1e-6, 1000), file.number("RShunt", 1, 1e7)
    blank = PvsystCell(
        file.product,
        sheet["area_m2"],
        int(sheet["cells_in_series"]),
        power_w=sheet["v_mp"] * sheet["i_mp"],
        photocurrent=1.0,
        saturation_current=1.0,
        series_resistance=series,
        shunt_resistance=shunt,
        thermal_voltage=1.0,
        photocurrent_per_k=file.number("muISC", -100, 1000) / 1000,
        dark_shunt_resistance=file.number("Rp_0", 1, 1e9) if file.has("Rp_0") else 4 * shunt,
        shunt_exponent=file.number("Rp_Exp", 0.01, 100) if file.has("Rp_Exp") else 5.5,
        band_gap=band_gap,
    )
    shunt = float(blank.diode_parameters(np.array(STC_IRRADIANCE), STC_TEMPERATURE)[3])

    def with_ideality(ideality: float) -> Cell:
        """The curve through the file's short circuit and open circuit."""
        thermal, amps, volts = ideality * blank.cells_in_series * _KT, sheet["i_sc"], sheet["v_oc"]
        source = amps * (1 + series / shunt)
        saturation = (source - volts / shunt) * math.exp(-volts / thermal)
        return replace(blank, photocurrent=source, saturation_current=saturation, thermal_voltage=thermal)

    # PVsyst's recombination loss in thin films is not modelled, so their curves are made to meet the ratings.
    refit, notes = file.has("D2MuTau") or not file.has("Gamma"), []
    ideality = file.number("Gamma", 0.1, 20) if file.has("Gamma") else 1.0
    if refit or not abs(_power(with_ideality(ideality), STC_TEMPERATURE) / blank.power_w - 1) < 0.015:
        per_cell = sheet["v_oc"] / blank.cells_in_series / _KT
        error = lambda value: _power(with_ideality(value), STC_TEMPERATURE) - blank.power_w  # noqa: E731
        ideality, refit = _root(file, error, per_cell / 60, per_cell / 5), True
        notes.append("power")
    cell = replace(with_ideality(ideality), thermal_voltage_per_k=file.number("muGamma", -0.1, 0.1, 0) / ideality)
    if file.has("muPmpReq"):
        wanted = file.number("muPmpReq", -2, 0.5)

        def drift_error(per_k: float) -> float:
            drifting = replace(cell, thermal_voltage_per_k=per_k)
            return (_power(drifting, _WARM) / _power(drifting, STC_TEMPERATURE) - 1) * 100 / (
                _WARM - STC_TEMPERATURE
            ) - wanted

        if refit or not abs(drift_error(cell.thermal_voltage_per_k)) < 0.03:
            cell = replace(cell, thermal_voltage_per_k=_root(file, drift_error, -0.004, 0.004))
            notes.append("temperature coefficient")
    if not abs(cell.thermal_voltage_per_k) <= 0.004:
        raise PowerError(f"{file.name} has a muGamma that no real cell has. Export it again from PVsyst.")
    note = f"The diode's ideality factor in {file.name} was refitted to give the file's own {' and '.join(notes)}."
    return replace(cell, warnings=(note,) * bool(notes))


def _power(cell: Cell, celsius: float) -> float:
    from pvlib.pvsystem import singlediode

    with np.errstate(all="ignore"):
        return float(singlediode(*map(float, cell.diode_parameters(np.array(STC_IRRADIANCE), celsius)))["p_mp"])


def _root(file: PvsystFile, error: Callable[[float], float], low: float, high: float) -> float:
    if not error(low) * error(high) < 0:
        raise PowerError(
            f"No single-diode curve fits {file.name}: its RSerie, RShunt, muPmpReq and ratings disagree. "
            "Check them in PVsyst, or give the module as a datasheet."
        )
    return float(brentq(error, low, high, xtol=1e-7))

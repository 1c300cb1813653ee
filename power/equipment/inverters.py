"""Inverters from pvlib's CEC library and from PVsyst's OND files."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from sunform.power.equipment.library import library_entry
from sunform.power.equipment.pvsyst_file import PvsystFile, read_pvsyst
from sunform.power.errors import Floats, PowerError
from sunform.power.module import ac_power


@dataclass(frozen=True, eq=False)
class InverterModel:
    name: str
    rated_w: float  # AC
    window: tuple[float, float]  # V within which it tracks
    max_voltage: float
    nominal_voltage: float
    inputs: int | None  # MPPT inputs, where they are known
    convert: Callable[[Floats, Floats], Floats]  # V and W of DC to W of AC
    warnings: tuple[str, ...] = ()

    def ac_power(self, volts: Floats, watts: Floats) -> Floats:
        """Without the few watts that it draws at night."""
        # Far above the rating, fitted curves turn down again.
        converted = self.convert(np.clip(volts, *self.window), np.minimum(watts, 1.5 * self.rated_w))
        return np.clip(converted, 0, np.minimum(watts, self.rated_w))


@lru_cache(maxsize=64)
def cec_inverter(name: str) -> InverterModel:
    from pvlib.inverter import sandia

    found, entry = library_entry("CECInverter", name, "inverter", "or an .OND file")
    row = {key: float(entry[key]) for key in ("Paco", "Pdco", "Vdco", "Pso", "C0", "C1", "C2", "C3")} | {"Pnt": 0.0}
    window = float(entry["Mppt_low"]), float(entry["Mppt_high"])
    return InverterModel(
        found, row["Paco"], window, float(entry["Vdcmax"]), row["Vdco"], None, partial(sandia, inverter=row)
    )


def ond_inverter(path: Path) -> InverterModel:
    return _ond_inverter(path, path.stat().st_mtime_ns if path.is_file() else 0)


@lru_cache(maxsize=32)
def _ond_inverter(path: Path, _changed: int) -> InverterModel:
    file = read_pvsyst(path, "pvGInverter", "a grid inverter")
    rated, low = 1000 * file.number("PNomConv", 1e-3, 1e5), file.number("VMppMin", 0, 5000)
    high = file.number("VMPPMax", low + 1, 5000)
    nominal = file.number("VmppNom", 1, 5000) if file.has("VmppNom") else (low + high) / 2
    volts, profiles = _profiles(file, nominal, rated)
    warnings = []
    if profiles:
        convert = partial(_from_profiles, volts, profiles)
    else:
        efficiency = file.number("EfficEuro" if file.has("EfficEuro") else "EfficMax", 50, 100) / 100
        convert = partial(_as_in_pvwatts, rated, efficiency)
        warnings.append(f"{file.name} has no efficiency curve, so PVWatts' is used, at {efficiency:.1%}.")
    return InverterModel(
        file.product,
        rated,
        (low, high),
        file.number("VAbsMax", low, 5000) if file.has("VAbsMax") else high,
        nominal,
        round(file.number("NbMPPT", 1, 1000)) if file.has("NbMPPT") else 1,
        convert,
        tuple(warnings),
    )


def _profiles(file: PvsystFile, nominal: float, rated: float) -> tuple[list[float], list[Floats]]:
    """Voltages, and for each (2, points) W in and out."""
    volts = file.values.get("vnomeff")
    volts = (
        [value for value in volts if isinstance(value, int | float) and value > 0] if isinstance(volts, list) else []
    )
    profiles = [_points(file, f"ProfilPIOV{number}", rated) for number in range(1, len(volts) + 1)]
    if volts and volts == sorted(set(volts)) and all(profile.size for profile in profiles):
        return volts, profiles
    only = _points(file, "ProfilPIO", rated)
    return ([nominal], [only]) if only.size else ([], [])


def _points(file: PvsystFile, key: str, rated: float) -> Floats:
    table: Any = file.values.get(key.lower())
    listed = [pair for name, pair in table.items() if name.startswith("Point_")] if isinstance(table, dict) else []
    if not listed:
        return np.empty((2, 0))
    try:
        pairs = np.array(listed[: table.get("NPtsEff")], float).reshape(-1, 2)
    except (TypeError, ValueError):
        pairs = np.ones((2, 2))
    given, converted = pairs[pairs[:, 0] > 0].T
    if not given.size:
        return np.empty((2, 0))
    sound = (np.diff(given) > 0).all() and (converted <= given).all() and converted[-1] > 0.5 * given[-1]
    if not (sound and 0.5 * rated < converted[-1] < 3 * rated):
        raise PowerError(f"{file.name}: {key} is not a curve of W in and out up to its rating. Export the file again.")
    # Beyond the last point its efficiency holds.
    return np.array([[0, *given, 4 * given[-1]], [0, *converted, 4 * converted[-1]]])


def _from_profiles(at: list[float], profiles: list[Floats], volts: Floats, watts: Floats) -> Floats:
    weights = (np.interp(volts, at, own) for own in np.eye(len(at)))
    return np.sum([weight * np.interp(watts, *own) for weight, own in zip(weights, profiles, strict=True)], axis=0)


def _as_in_pvwatts(rated: float, efficiency: float, volts: Floats, watts: Floats) -> Floats:
    return ac_power(watts, rated, dc_ac_ratio=1, efficiency=efficiency)

import numpy as np
import pytest
from pvlib import pvsystem, temperature

from sunform.power import cell_model, module_power


def _grid(across, up):
    return np.array([(i, j) for j in range(up) for i in range(across)])


def _run(light, position=None, area=None, temp_air=20.0, **options):
    """`module_power` in a light wind, by default on one line of the module's own cells."""
    light = np.atleast_2d(light).astype(float)
    hours, cells = light.shape
    defaults = {"cell": cell_model(), "wiring": "series-along", "bypass_diodes": 3, "mounting": "roof"}
    options = defaults | options
    if area is None:
        area = np.full(cells, options["cell"].area_m2 / options["cell"].cells_in_series)
    position = _grid(cells, 1) if position is None else position
    return module_power(light, light, area, position, np.full(hours, temp_air), np.ones(hours), **options)


def _circuit_curve(light, strings, row, diodes=True, points=3000):
    """Power against voltage of real cells, by dense sweeps of pvlib's Lambert W solution.

    `strings` lists each string's runs, and each run its cells. `row` is a module of the CEC library.
    """
    preset = temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]["close_mount_glass_glass"]
    light = np.maximum(light, 1e-6)
    keys = ["alpha_sc", "a_ref", "I_L_ref", "I_o_ref", "R_sh_ref", "R_s", "Adjust"]
    hot = temperature.sapm_cell(light, 20.0, 1.0, **preset)
    il, i0, rs, rsh, a = pvsystem.calcparams_cec(light, hot, *(float(row[key]) for key in keys))
    n = row["N_s"]
    sweeps = []
    for runs in strings:
        # The curve bends sharply on both sides of the photocurrent of each run's weakest cell.
        near = np.geomspace(1e-3, 1, 100)
        knees = np.outer([(il + i0)[run].min() for run in runs], np.r_[1 - near, 1 + near])
        decades = np.geomspace(1e-9, il.max(), points // 2)
        amps = np.unique(np.r_[-4 * decades, decades, np.linspace(0, il.max(), points), knees.ravel()])
        volts = 0
        for run in runs:
            cells = pvsystem.v_from_i(amps[:, None], il[run], i0[run], rs[run] / n, rsh[run] / n, a[run] / n)
            volts = volts + np.maximum(cells.sum(axis=1), -0.5 if diodes else -np.inf)
        sweeps.append((volts[::-1], amps[::-1]))
    voltage = np.linspace(0, max(np.interp(0, -amps, volts) for volts, amps in sweeps), points)
    return voltage * sum(np.interp(voltage, volts, amps) for volts, amps in sweeps)


@pytest.fixture(scope="session")
def library():
    return pvsystem.retrieve_sam("CECMod")


@pytest.fixture
def grid():
    return _grid


@pytest.fixture
def run():
    return _run


@pytest.fixture
def circuit_curve():
    return _circuit_curve

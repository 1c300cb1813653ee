from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import pvlib
import pytest
from scipy.signal import find_peaks

from sunform.power import WIRINGS, PowerError, ac_power, cell_model, cell_temperature, module_power
from sunform.power.circuit.compiled import compiled

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize(
    ("mounting", "preset", "name"),
    [
        ("open-rack", "open_rack_glass_polymer", "LG_Electronics_Inc__LG330N1C_A5"),
        ("roof", "close_mount_glass_glass", "Canadian_Solar_Inc__CS5P_220M"),
        ("building-integrated", "insulated_back_glass_polymer", "First_Solar__Inc__FS_4117A_3"),
    ],
)
def test_an_evenly_lit_panel_matches_modelchain_for_a_year(mounting, preset, name, library, grid):
    weather, site = pvlib.iotools.read_tmy3(Path(pvlib.__file__).parent / "data" / "723170TYA.CSV")
    weather = weather[["ghi", "dni", "dhi", "temp_air", "wind_speed"]].query("ghi > 5")
    row = library[name]
    system = pvlib.pvsystem.PVSystem(
        surface_tilt=30,
        surface_azimuth=180,
        module_parameters=row,
        temperature_model_parameters=pvlib.temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"][preset],
        inverter_parameters={"pdc0": row["STC"] / 1.1 / 0.96},
    )
    location = pvlib.location.Location(site["latitude"], site["longitude"])
    chain = pvlib.modelchain.ModelChain(system, location, aoi_model="physical", spectral_model="no_loss")
    expected = chain.run_model(weather).results

    power = module_power(
        np.outer(expected.effective_irradiance, np.ones(60)),
        np.outer(expected.total_irrad["poa_global"], np.ones(60)),
        np.full(60, row["A_c"] / 60),
        grid(6, 10),
        weather["temp_air"],
        weather["wind_speed"],
        cell=cell_model(name),
        wiring="series-across",
        bypass_diodes=3,
        mounting=mounting,
    )
    np.testing.assert_allclose(power.dc, expected.dc["p_mp"], rtol=1e-4)
    np.testing.assert_allclose(power.dc, power.ideal, rtol=1e-4)
    np.testing.assert_allclose(power.cell_temperature, expected.cell_temperature, atol=1e-9)
    ac = system.get_ac("pvwatts", expected.dc["p_mp"])
    assert ac_power(power.dc, row["STC"]).sum() == pytest.approx(ac.sum(), rel=1e-4)


@pytest.mark.parametrize("parallel", [False, True])
def test_shaded_strings_match_a_brute_force_circuit(parallel, library, grid, run, circuit_curve):
    rng = np.random.default_rng(int(parallel))
    several_peaks = 0
    for case in range(24):
        name = cell_model().name if case % 2 else rng.choice(library.columns)
        diodes = (0, 1, 2, 3, 6, 12)[case // 4]
        light = [
            rng.uniform(50, 1000, 48),
            np.repeat(rng.uniform(20, 1000, 12), 4),
            np.where(rng.random(48) < 0.06, 0.0, 900.0),
            np.repeat(rng.choice([15.0, 60.0], 24), 2),
        ][case % 4]
        lines = np.arange(48).reshape(4 if parallel else 1, -1)
        strings = [np.split(line, max(diodes, 1)) for line in lines]
        curve = circuit_curve(light, strings, library[name], diodes > 0)
        wiring = "parallel-along" if parallel else "series-along"
        power = run(light, grid(*lines.shape[::-1]), cell=cell_model(name), wiring=wiring, bypass_diodes=diodes)
        assert power.dc[0] == pytest.approx(curve.max(), rel=1e-3, abs=1e-5 * power.ideal[0])
        several_peaks += len(find_peaks(curve, prominence=0.01 * curve.max())[0]) > 1
    assert several_peaks >= 4


def test_the_highest_peak_is_followed_as_it_changes_side(library, run, circuit_curve):
    tops = []
    for shade in np.linspace(450, 750, 13):
        light = np.repeat([1000, 1000, shade], 20)
        curve = circuit_curve(light, [np.split(np.arange(60), 3)], library[cell_model().name])
        assert run(light).dc[0] == pytest.approx(curve.max(), rel=3e-4)
        tops.append(curve.argmax() / len(curve))
    assert tops[0] < 0.6 and tops[-1] > 0.8


def test_a_string_snakes_through_a_sparse_shuffled_grid(library, run, circuit_curve):
    # Lines 0, 2 and 7 in wiring order; the runs end in mid-line.
    position = np.array(
        [(i, j) for j, steps in ((0, [0, 1, 3, 4]), (2, [5, 4, 1, 0]), (7, [0, 2, 3, 9])) for i in steps]
    )
    light = np.repeat([1000.0, 150.0], 6)
    expected = circuit_curve(light, [np.split(np.arange(12), 2)], library[cell_model().name]).max()
    mixed = np.random.default_rng(0).permutation(12)
    along = run(light[mixed], position[mixed], bypass_diodes=2)
    across = run(light[mixed], position[mixed, ::-1], wiring="series-across", bypass_diodes=2)
    assert along.dc[0] == pytest.approx(expected, rel=3e-4)
    assert across.dc == pytest.approx(along.dc)


def test_parallel_lines_suit_light_that_is_even_along_them(grid, run):
    position = grid(8, 8)
    light = 300 + 100 * position[:, 1]
    along, across = (run(light, position, wiring=wiring) for wiring in ("parallel-along", "parallel-across"))
    assert along.dc[0] > 0.98 * along.ideal[0]
    assert across.dc[0] < 0.7 * across.ideal[0]


@pytest.mark.parametrize("wiring", WIRINGS)
def test_meshing_alone_causes_no_mismatch(wiring, grid, run):
    rng = np.random.default_rng(1)
    position = rng.permutation(grid(10, 10))[:37]
    area = 10 ** rng.uniform(-4, 0, 37)
    power = run(np.full(37, 700), position, area, wiring=wiring)
    assert power.dc[0] == pytest.approx(run([700], area=[area.sum()]).ideal[0], rel=1e-4)
    assert any("same voltage" in text for text in power.warnings) == wiring.startswith("parallel")


def test_a_patch_equals_the_real_cells_it_stands_for(run):
    light, counts = np.array([900.0, 800.0, 100.0, 600.0, 950.0, 700.0]), np.array([5, 15, 10, 10, 19, 1])
    patches = run(light, area=counts * cell_model().area_m2 / 60)
    assert patches.dc == pytest.approx(run(np.repeat(light, counts)).dc, rel=2e-4)


def test_the_loss_chain_starts_at_the_rating(run):
    power = run([[1000] * 60, [100] * 60], temp_air=30)
    assert power.rated == pytest.approx([330.26, 33.026])
    assert power.at_25c[0] == pytest.approx(330.26, rel=1e-5)
    assert power.ideal[1] < power.at_25c[1] < power.rated[1]


@pytest.mark.parametrize("wiring", WIRINGS)
@pytest.mark.parametrize("diodes", [0, 2, 1000])
def test_any_light_gives_finite_power_below_the_ideal(wiring, diodes, grid, run):
    rng = np.random.default_rng(2)
    light = 10 ** rng.uniform(-9, 6, (300, 1)) * rng.random((300, 12)) * (rng.random((300, 12)) > 0.1)
    light[0], light[1] = 0, 1e6
    power = run(light, grid(4, 3), wiring=wiring, bypass_diodes=diodes)
    assert np.all((power.dc >= 0) & (power.dc <= power.ideal) & (power.ideal <= 1.5 * power.rated))
    assert power.at_25c[0] == 0
    hottest = cell_temperature(light, np.full(300, 20), np.ones(300), mounting="roof").max()
    assert power.peak_temperature == hottest


def test_concentrated_light_is_solved_not_clipped(run):
    light = np.geomspace(1e-2, 1e6, 40)
    cell = cell_model()
    expected = pvlib.pvsystem.singlediode(*cell.diode_parameters(light, 25.0), method="brentq")["p_mp"]
    np.testing.assert_allclose(run(light[:, None], area=[cell.area_m2]).at_25c, expected, rtol=1e-4)


def test_no_hours_give_empty_arrays(run):
    assert run(np.empty((0, 4))).dc.shape == (0,)


def test_threads_and_batching_do_not_change_the_result(grid, run):
    light = np.random.default_rng(3).uniform(0, 1000, (400, 36))

    def dc(part):
        return run(part, grid(6, 6), wiring="parallel-across").dc

    with ThreadPoolExecutor(4) as pool:
        parts = list(pool.map(dc, np.split(light, 8)))
    np.testing.assert_allclose(np.concatenate(parts), dc(light), rtol=1e-12)


def test_the_inverter_clips_at_its_rating_and_never_gains():
    assert ac_power([0, 1, 1100, 1e6], 1100) == pytest.approx([0, 0, 1000, 1000])
    assert ac_power([600], 1100, efficiency=1)[0] <= 600
    with pytest.raises(PowerError, match="efficiency"):
        ac_power([600], 1100, efficiency=96)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"wiring": "series_along"}, "Did you mean 'series-along'"),
        ({"mounting": "wall"}, "building-integrated"),
        ({"bypass_diodes": -1}, "bypass_diodes"),
        ({"bypass_diodes": 1.5}, "bypass_diodes"),
        ({"light": [1, np.nan]}, "absorbed"),
        ({"light": [1, -5]}, "holds -5"),
        ({"area": [1, 0]}, "area above 0"),
        ({"area": [1, 1, 1]}, "shape"),
        ({"position": [0, 1]}, "position"),
        ({"temp_air": 293.0}, "°C"),
    ],
)
def test_bad_input_is_refused(options, message, run):
    with pytest.raises(PowerError, match=message):
        run(**({"light": [1, 1]} | options))


def test_kernels_compile_where_numba_has_nowhere_to_cache(monkeypatch):
    monkeypatch.setattr("numba.core.caching.CacheImpl._locator_classes", [])

    def doubled(x):
        return 2 * x

    with pytest.raises(RuntimeError, match="no locator"):
        numba.njit(doubled, cache=True)
    assert compiled(doubled)(2.0) == 4.0


def test_single_cells_in_parallel_match_a_brute_force_circuit(library, grid, run, circuit_curve):
    rng = np.random.default_rng(4)
    for case in range(12):
        name = rng.choice(library.columns)
        light = 10 ** rng.uniform(0, 3.1) * rng.random(6) * (rng.random(6) > 0.2 * (case % 2))
        curve = circuit_curve(light, [[[cell]] for cell in range(6)], library[name])
        power = run(light, grid(1, 6), cell=cell_model(name), wiring="parallel-along")
        assert power.dc[0] == pytest.approx(curve.max(), rel=2e-4)

import numpy as np
import pytest
from pvlib import pvsystem, temperature

from sunform.power import (
    Limits,
    Member,
    ModuleCurves,
    Places,
    PowerError,
    WiredModule,
    automatic_strings,
    cell_model,
    connect,
    input_peaks,
    lay_out,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
AMPS = np.unique(np.r_[-np.geomspace(1e-9, 12, 500), np.geomspace(1e-9, 0.1, 500), np.geomspace(0.1, 12, 6000)])


class Sweep:
    """Real cells of the default module by pvlib's Lambert W solution. A curve is its voltages at AMPS."""

    def __init__(self, library):
        self.row = library[cell_model().name]

    def cells(self, light, size=1.0):
        """In series; `size` is each one's area over a whole cell's."""
        preset = temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]["close_mount_glass_glass"]
        levels, count = np.unique(np.maximum(light, 1e-6), return_counts=True)
        values = (
            float(self.row[key]) for key in ("alpha_sc", "a_ref", "I_L_ref", "I_o_ref", "R_sh_ref", "R_s", "Adjust")
        )
        il, i0, rs, rsh, a = pvsystem.calcparams_cec(
            levels, temperature.sapm_cell(levels, 20.0, 1.0, **preset), *values
        )
        return pvsystem.v_from_i(AMPS[:, None] / size, il, i0, rs / 60, rsh / 60, a / 60) @ count

    @staticmethod
    def parallel(*curves):
        volts = np.unique(np.concatenate(curves))[::-1]
        return np.interp(AMPS, sum(np.interp(volts, own[::-1], AMPS[::-1]) for own in curves), volts)

    def module(self, light, wiring):
        """`light` is (up the slope, along the width)."""
        if wiring == "half-cut":
            runs = [
                self.parallel(*(self.cells(h, 0.5) for h in np.split(two, 2))) for two in np.split(light, 3, axis=1)
            ]
        elif wiring == "series-across":
            runs = [self.cells(two) for two in np.split(light, 3, axis=1)]
        else:
            size = 1 / len(light)
            return self.parallel(*(np.maximum(self.cells(line, size), -0.5) for line in light))
        return np.maximum(runs, -0.5).sum(axis=0)


@pytest.fixture(scope="module")
def sweep(library):
    return Sweep(library)


def solved(light, wiring, size, diodes=3):
    """Modules under (modules, up, along) W/m², whose cells have `size` times a whole one's area."""
    count, up, along = light.shape
    position, cell = np.array([(i, j) for j in range(up) for i in range(along)]), cell_model()
    layout = lay_out(
        np.full(up * along, size * cell.area_m2 / 60), position, cell=cell, wiring=wiring, bypass_diodes=diodes
    )
    module, flat = WiredModule(cell, layout, wiring, "roof"), light.reshape(-1, 1)
    conditions = flat, flat, np.arange(count)[:, None] * up * along + layout.order, np.array([20.0]), np.ones(1)
    return module.power(*conditions).dc[:, 0], [ModuleCurves(np.arange(count), module.curves(*conditions))]


def shaded(rng, *shape):
    """Full sun with a few rectangles of shade."""
    light = np.full(shape, rng.uniform(100, 1000))
    for _ in range(rng.integers(1, 6)):
        corner = [rng.integers(size) for size in shape]
        light[tuple(slice(start, start + rng.integers(1, 4)) for start in corner)] *= rng.choice(
            [0, 0.1, 0.3, 0.6, 0.9]
        )
    return light


def string_of(modules):
    return tuple(Member(module, 1.0, 1) for module in modules)


@pytest.mark.parametrize(
    ("wiring", "grid", "size", "diodes"),
    [
        ("series-across", (10, 6), 1, 3),
        ("half-cut", (20, 6), 0.5, 3),
        ("parallel-along", (4, 1), 1 / 4, 3),
        ("parallel-along", (3, 5), 1 / 3, 1),
    ],
)
def test_shaded_strings_match_a_dense_sweep_of_pvlibs_diode_equation(wiring, grid, size, diodes, sweep):
    rng, losses = np.random.default_rng(len(wiring) + grid[0]), []
    for _ in range(8):
        light = shaded(rng, 5, *grid)
        modules = [sweep.module(own, wiring) for own in light]
        alone, curves = solved(light, wiring, size, diodes)
        np.testing.assert_allclose(
            alone, [(AMPS * volts).max() for volts in modules], rtol=2e-3, atol=1e-4 * alone.max()
        )
        volts = sum(modules)
        window = 0.7 * np.interp(0, AMPS, volts), 0.75 * np.interp(0, AMPS, volts)
        free, bounded, at = input_peaks([string_of(range(5))], curves, window)[:, 0]
        assert free == pytest.approx((AMPS * volts).max(), rel=2e-3)
        within = np.linspace(*window, 200)
        assert bounded == pytest.approx(
            (within * np.interp(within, volts[::-1], AMPS[::-1])).max(), rel=0.01, abs=1e-5 * free
        )
        assert window[0] <= at <= window[1]
        losses.append(1 - free / alone.sum())
    assert min(losses) > -2e-4 and max(losses) > 0.02


def test_strings_in_parallel_share_one_voltage(sweep):
    rng = np.random.default_rng(7)
    for dim in (1, 0.5, 0.05, 0):
        light = shaded(rng, 6, 10, 6) * np.repeat([0.5, 0.5 * dim], 3)[:, None, None]
        first, second = (sum(sweep.module(own, "series-across") for own in three) for three in np.split(light, 2))
        found = input_peaks([string_of(range(3)), string_of(range(3, 6))], solved(light, "series-across", 1)[1], None)
        assert found[0, 0] == pytest.approx((AMPS * sweep.parallel(first, second)).max(), rel=3e-3)


def test_like_modules_are_solved_once_and_lose_nothing():
    alone, curves = solved(np.full((1, 10, 6), 800.0), "series-across", 1)
    watts, _, volts = input_peaks([(Member(0, 1.0, 12),)] * 3, curves, None)[:, 0]
    assert watts == pytest.approx(36 * alone[0], rel=5e-4)
    assert 12 * 28 < volts < 12 * 33.7


def test_a_shadow_on_the_short_edge_costs_each_kind_of_module_its_due():
    def kept(wiring, rows, size):
        light = np.full((2, rows, 6), 1000.0)
        light[1, : rows // 10] = 0
        lit, dark = solved(light, wiring, size)[0]
        return dark / lit

    assert kept("series-across", 10, 1) < 0.01
    assert kept("half-cut", 20, 0.5) == pytest.approx(0.5, abs=0.015)
    # Long cells lose a tenth of their light, and nothing to mismatch.
    even = solved(np.full((2, 10, 6), [[[1000.0]], [[900.0]]]), "series-across", 1)[0]
    assert kept("thin-film", 10, 1) == pytest.approx(even[1] / even[0], rel=1e-4)


def places_of(light, position, row=None):
    row = np.zeros(len(light), int) if row is None else row
    return Places(np.reshape(light, (len(light), -1)), np.array(position, float), row, np.zeros((len(light), 3)))


def test_strings_keep_to_one_wall_and_to_one_row():
    limits = Limits(30, 38, 45, (240, 800), 1000)
    corner = [(min(n, 22), max(n - 22, 0), 0) for n in range(37)]
    strings = automatic_strings(places_of(np.repeat([1.0, 0.6], [23, 14]), corner), limits)
    assert [(own.min(), own.max()) for own in strings if own.max() > 22] == [(23, 36)]

    row, column = np.divmod(np.arange(80), 20)
    strings = automatic_strings(places_of(np.ones(80), np.column_stack([column, 3 * row, 0 * row]), row), limits)
    assert [set(row[own]) for own in strings] == [{0}, {1}, {2}, {3}]
    row, column = np.divmod(np.arange(180), 36)
    strings = automatic_strings(places_of(np.ones(180), np.column_stack([column, 3 * row, 0 * row]), row), limits)
    assert [np.ptp(row[own]) for own in strings] == [0] * 10


def test_any_stringing_uses_each_module_once_within_the_limits():
    rng, refused = np.random.default_rng(0), 0
    for _ in range(300):
        count, inverters = int(rng.integers(1, 120)), int(rng.integers(1, 4))
        inputs = [None, inverters, 2 * inverters][rng.integers(3)]
        limits = Limits(30, 38, 45, (rng.uniform(30, 500), 800), rng.uniform(500, 1100), inverters, inputs)
        length = int(rng.integers(1, 25)) if rng.random() < 0.3 else None
        try:
            strings = automatic_strings(places_of(rng.random((count, 2)), rng.random((count, 3))), limits, length)
        except PowerError:
            refused += 1
            sizes = range(limits.shortest, limits.longest + 1)
            assert length or not any(count % size == 0 for size in sizes)
            continue
        lengths = np.array([len(own) for own in strings])
        assert sorted(np.concatenate(strings)) == list(range(count))
        assert lengths.min() * 30 >= limits.window[0] and lengths.max() * 45 <= limits.max_voltage
        assert length is None or (lengths != length).sum() <= 1
        on_input, on_inverter = connect(strings, limits)
        assert all(len(set(lengths[on_input == own])) == 1 for own in on_input)
        assert all(len(set(on_input[on_inverter == own])) <= (inputs or 999) / inverters for own in on_inverter)
    assert 20 < refused < 150


def test_a_length_that_cannot_work_is_refused_with_those_that_would():
    places, limits = places_of(np.ones(40), np.zeros((40, 3))), Limits(30, 38, 45, (240, 800), 1000)
    for length in (25, 5, 13):
        with pytest.raises(PowerError, match=r"Lengths that would work: 8, 10, 14 to 16, 20 to 22\."):
            automatic_strings(places, limits, length)

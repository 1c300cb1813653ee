import numpy as np
import pvlib
import pytest

from sunform.power import PowerError, cec_inverter, ond_inverter, pan_cell

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def power(cell, light=1000.0, celsius=25.0):
    return pvlib.pvsystem.singlediode(*map(float, cell.diode_parameters(np.array(light), celsius)))


@pytest.fixture
def changed(data_folder, tmp_path):
    def write(name, *pairs, encoding="utf-8"):
        text = (data_folder / "equipment" / name).read_text()
        for old, new in pairs:
            assert old in text
            text = text.replace(old, new)
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}-{name}"
        path.write_bytes(text.encode(encoding))
        return path

    return write


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_pan_file_gives_its_own_ratings(encoding, changed):
    cell = pan_cell(changed("module.PAN", ("\n", "\r\n"), ("Example", "Exémple"), encoding=encoding))
    curve = power(cell)
    assert (curve["i_sc"], curve["v_oc"]) == pytest.approx((13.9, 38.0), rel=1e-4)
    assert curve["p_mp"] == pytest.approx(420, rel=0.005)
    assert power(cell, celsius=45.0)["p_mp"] / curve["p_mp"] == pytest.approx(1 - 20 * 0.0031, abs=0.003)
    assert (cell.wiring, cell.efficiency, cell.warnings) == ("half-cut", pytest.approx(0.42 / 1.134 / 1.722), ())


def test_a_pan_files_cells_follow_pvlibs_pvsyst_model(changed, run):
    cell, light = pan_cell(changed("module.PAN")), np.geomspace(1, 1200, 30)
    found = run(light[:, None], area=[cell.area_m2], cell=cell)
    parameters = pvlib.pvsystem.calcparams_pvsyst(
        light,
        found.cell_temperature,
        0.007,
        1.0,
        -0.0003,
        cell.photocurrent,
        cell.saturation_current,
        300,
        1200,
        0.15,
        54,
    )
    np.testing.assert_allclose(found.dc, pvlib.pvsystem.singlediode(*parameters)["p_mp"], rtol=1e-4)


@pytest.mark.parametrize(
    ("change", "note"),
    [
        (("  Gamma=1.000\n", ""), "refitted"),
        (("Gamma=1.000", "Gamma=1.300"), "refitted"),
        (("Technol=mtSiMono", "Technol=mtCdTe\n  D2MuTau=0.3"), "refitted"),
        (("  RSerie=0.150\n", ""), "fitted to its ratings"),
    ],
)
def test_a_pan_file_whose_model_misses_its_ratings_is_refitted_aloud(change, note, changed):
    cell = pan_cell(changed("module.PAN", change))
    assert power(cell)["p_mp"] == pytest.approx(31.9 * 13.17, rel=1e-3)
    assert note in " ".join(cell.warnings)
    assert cell.wiring == ("thin-film" if "CdTe" in change[1] else "half-cut")


def test_an_ond_file_gives_its_curves_and_limits(changed):
    inverter = ond_inverter(changed("inverter.OND"))
    assert (inverter.rated_w, inverter.window, inverter.max_voltage, inverter.inputs) == (10_000, (200, 850), 1000, 2)
    volts, watts = np.array([300.0, 600, 450, 600, 600]), np.array([5000.0, 5000, 5000, 20, 30_000])
    assert inverter.ac_power(volts, watts) == pytest.approx([4830, 4910, 4870, 0, 10_000])


def test_a_cec_inverter_is_pvlibs_sandia_model():
    row = pvlib.pvsystem.retrieve_sam("CECInverter")["SMA_America__SB7000TL_US__240V_"]
    volts, watts = np.full(50, 400.0), np.linspace(100, 9000, 50)
    found = cec_inverter("SMA America: SB7000TL-US [240V]").ac_power(volts, watts)
    np.testing.assert_allclose(found, pvlib.inverter.sandia(volts, watts, row))
    with pytest.raises(PowerError, match=r"Nearest: .*SB7000TL_US__208V_.*SB7000TL_US__240V_"):
        cec_inverter("SB7000TL-US")


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("module.PAN", ("Vmp=31.90", "Vmp=31,90"), "Vmp="),
        ("module.PAN", ("Width=1.134", "Width=1134"), "Width="),
        ("module.PAN", ("  Voc=38.00\n", ""), "gives no Voc"),
        ("module.PAN", ("PVObject_=pvModule", "\x00\x07"), "binary"),
        ("inverter.OND", ("End of PVObject pvGInverter", ""), "cut short"),
        ("inverter.OND", ("Point_3=5000.0,4910.0", "Point_3=5000.0,5910.0"), "ProfilPIOV2"),
    ],
)
def test_a_bad_file_is_refused(name, change, message, changed):
    with pytest.raises(PowerError, match=message):
        (pan_cell if name.endswith("PAN") else ond_inverter)(changed(name, change))


@pytest.mark.parametrize(("name", "read"), [("module.PAN", pan_cell), ("inverter.OND", ond_inverter)])
def test_a_damaged_line_gives_a_refusal_or_a_sound_result(name, read, data_folder, changed):
    rng, lines = np.random.default_rng(0), (data_folder / "equipment" / name).read_text().splitlines()
    for line in filter(None, lines):
        key = line.partition("=")[0]
        damaged = rng.choice(["", f"{key}=0", f"{key}=-1", f"{key}=1.0e9", f"{key}=x", f"    {line}", f"{key}=1,2,3"])
        try:
            found = read(changed(name, (line, damaged)))
        except PowerError:
            continue
        if read is pan_cell:
            assert power(found)["p_mp"] == pytest.approx(420, rel=0.02)
        else:
            assert 4700 < found.ac_power(np.array([600.0]), np.array([5000.0]))[0] < 5000

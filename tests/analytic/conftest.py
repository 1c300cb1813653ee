import numpy as np
import pandas as pd
import pytest

from sunform.sky import Sky, build_sky, load_weather


@pytest.fixture(scope="session")
def toronto():
    return build_sky(load_weather("builtin:toronto"), "isotropic")


@pytest.fixture(scope="session")
def sky_of():
    """Makes an isotropic sky with the sun at given places, an hour each."""

    def make(zenith, azimuth, beam=800.0, dhi=100.0):
        zenith, azimuth, beam, dhi = (
            np.array(a, float) for a in np.broadcast_arrays(np.atleast_1d(zenith), azimuth, beam, dhi)
        )
        z, a = np.radians(zenith), np.radians(azimuth)
        times = pd.date_range("2021-01-01", periods=len(z), freq="h")
        zeros = np.zeros(len(z))
        return Sky(
            latitude=0.0,
            longitude=0.0,
            times=times,
            hours=zeros + 1,
            month=times.month.to_numpy(),
            sun=np.column_stack([np.sin(z) * np.sin(a), np.sin(z) * np.cos(a), np.cos(z)]),
            zenith=zenith,
            azimuth=azimuth,
            beam=beam,
            circumsolar=zeros,
            isotropic=dhi,
            horizon=zeros,
            ghi=dhi + beam * np.maximum(np.cos(z), 0),
            dhi=dhi,
            temp_air=zeros + 20,
            wind_speed=zeros + 1,
        )

    return make


@pytest.fixture(scope="session")
def tracker_angles():
    """Gives the Field arguments of a level single-axis tracker, from pvlib."""
    from pvlib.tracking import singleaxis

    def angles(sky, axis_azimuth=180.0, **options):
        turned = singleaxis(sky.zenith, sky.azimuth, axis_azimuth=axis_azimuth, **options)
        return {
            "tracking": "single-axis",
            "axis_azimuth": axis_azimuth,
            "tilt": np.nan_to_num(turned["surface_tilt"]),
            "azimuth": np.nan_to_num(turned["surface_azimuth"]),
        }

    return angles

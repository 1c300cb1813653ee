"""Settings turned into placed geometry."""

from sunform.scenes.build.climate import Climate, monthly_albedo
from sunform.scenes.build.collisions import cuts_into, doubled_share, heights, underside_share
from sunform.scenes.build.equipment import cell_of, inverter_of
from sunform.scenes.build.ground import ground_of
from sunform.scenes.build.inputs import Inputs
from sunform.scenes.build.laid import Laid, as_bent
from sunform.scenes.build.layout import Layout, build_layout
from sunform.scenes.build.materials import materials_of
from sunform.scenes.build.placement import rotation
from sunform.scenes.build.surface import Surface
from sunform.scenes.build.tracking import Stance, hourly_rotations, stances

__all__ = [
    "Climate",
    "Inputs",
    "Laid",
    "Layout",
    "Stance",
    "Surface",
    "as_bent",
    "build_layout",
    "cell_of",
    "cuts_into",
    "doubled_share",
    "ground_of",
    "heights",
    "hourly_rotations",
    "inverter_of",
    "materials_of",
    "monthly_albedo",
    "rotation",
    "stances",
    "underside_share",
]

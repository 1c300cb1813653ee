"""Embree: visibility, reflection, and the light on every triangle."""

from sunform.kernels import loading_time
from sunform.raytrace.clusters import cluster_labels, distinct_in_turn, ratio, split_points, sum_by
from sunform.raytrace.direct.shadows import sunlit_cosines
from sunform.raytrace.effort import EFFORTS, Effort
from sunform.raytrace.hourly import Hourly, hourly_light
from sunform.raytrace.lights.daylight import Daylight
from sunform.raytrace.pooling import pool_diffuse_light
from sunform.raytrace.poses import TurnedSkies, trace_poses
from sunform.raytrace.seasons import trace_seasons
from sunform.raytrace.threads import core_count, in_order, interruptible, serial_blas
from sunform.raytrace.world.materials import WINDOW_REFLECTANCE, Material
from sunform.raytrace.world.pieces import closed_pieces
from sunform.raytrace.world.rays import cast, sunlit_shares
from sunform.raytrace.world.receivers import Receivers, Target
from sunform.raytrace.world.scene import Assembly, Body, Ground, Scene
from sunform.raytrace.year import Directs, Light, add_lights, trace_year

__all__ = [
    "EFFORTS",
    "WINDOW_REFLECTANCE",
    "Assembly",
    "Body",
    "Daylight",
    "Directs",
    "Effort",
    "Ground",
    "Hourly",
    "Light",
    "Material",
    "Receivers",
    "Scene",
    "Target",
    "TurnedSkies",
    "add_lights",
    "cast",
    "closed_pieces",
    "cluster_labels",
    "core_count",
    "distinct_in_turn",
    "hourly_light",
    "in_order",
    "interruptible",
    "loading_time",
    "pool_diffuse_light",
    "ratio",
    "serial_blas",
    "split_points",
    "sum_by",
    "sunlit_cosines",
    "sunlit_shares",
    "trace_poses",
    "trace_seasons",
    "trace_year",
]

import numpy as np
import pytest

from sunform.surfaces import bent, bent_patches, bezier_tile, flat_net, folded_tile, free_tile, panel
from sunform.surfaces.bent_patch import FIT_TOLERANCE_M

SIZE = (1.2, 0.6)
SHAPES = {
    "panel": panel(*SIZE),
    "wave": bezier_tile(*SIZE, 0.1, 0.2, -0.2, 0.4),
    "fold": folded_tile(*SIZE, depth_u=0.2, ridge_u=0.3, depth_v=0.3, ridge_v=1),
    "free": free_tile(*SIZE, [[0, 0.2, 0], [0.1, 0, -0.2]]),
}


@pytest.mark.parametrize("name", SHAPES)
def test_the_patch_follows_the_bent_tile(name):
    random, patch = np.random.default_rng(1), SHAPES[name].patch
    nets = flat_net(SIZE) + random.normal(size=(3, 4, 4, 3)) * [0.005, 0.005, 0.03]
    u, v = np.sort(random.uniform(size=(2, 60)))
    exact = bent(patch.evaluate(u, v).reshape(-1, 3), nets, SIZE)
    found = np.array([own.evaluate(u, v).reshape(-1, 3) for own in bent_patches(patch, nets, SIZE)])
    assert np.linalg.norm(found - exact, axis=2).max() < (1e-12 if name == "panel" else FIT_TOLERANCE_M)

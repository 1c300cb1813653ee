import re
from pathlib import Path

import numpy as np

from sunform.analytic import MODELS, Field, find_model, run_model

PAGE = (Path(__file__).parents[2] / "docs" / "models.md").read_text(encoding="utf-8")
(OWN_MODEL,) = re.findall(r"```python\n(.*?)```", PAGE, flags=re.DOTALL)


def test_the_example_model_agrees_with_pvlib(tmp_path, toronto):
    (tmp_path / "my_model.py").write_text(OWN_MODEL)
    field = Field(rows=5, width=7.5, length=2, tilt=30, azimuth=170, pitch=3)
    own, pvlibs = (
        run_model(find_model(spec, tmp_path), field, toronto).shaded_fraction
        for spec in ("my_model.py:endless_rows", "shaded-fraction-1d")
    )
    np.testing.assert_allclose(own, pvlibs, atol=1e-6)


def test_every_model_is_listed():
    assert [name for name in MODELS if f"| `{name}` |" not in PAGE] == []

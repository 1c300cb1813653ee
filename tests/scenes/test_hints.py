import pytest

from sunform.scenes.errors import nearest

NAMES = ["poses", "trace", "cost", "validate", "kind", "tilt", "row_gap", "tracking_axis", "latitude", "wiring"]


@pytest.mark.parametrize(
    ("word", "meant"),
    [("pose", "poses"), ("trase", "trace"), ("Costs", "cost"), ("validation", "validate"), ("tlit", "tilt"),
     ("tild", "tilt"), ("tilt_deg", "tilt"), ("gap", "row_gap"), ("rowgap", "row_gap"), ("lat", "latitude")],
)  # fmt: skip
@pytest.mark.parametrize("owner", ["", "the_south_roof."])
def test_a_slip_gets_a_hint(word, meant, owner):
    assert nearest(owner + word, [owner + name for name in NAMES]) == f'Did you mean "{owner}{meant}"?'


@pytest.mark.parametrize("word", ["losses", "tracker", "wind", "soiling", "longitude", "host", "i", ""])
@pytest.mark.parametrize("owner", ["", "the_south_roof."])
def test_another_word_gets_the_list(word, owner):
    assert nearest(owner + word, [owner + name for name in NAMES]).startswith(f"Choose from: {owner}poses, ")

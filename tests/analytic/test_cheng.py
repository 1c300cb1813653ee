import numpy as np
import pytest

from sunform.analytic import ModelError, adaptive_k, cheng_ratios, stability


def test_ratios_worked_by_hand():
    ratios = cheng_ratios([102, 100.5, 97.5, 140], [100] * 4, area_ratio=0.9, k=0.1)
    fitness = 1 / (1 + 0.5 + 2.5 * 0.5 + 5 * 1.1 + 0.2 * 0.9)
    assert ratios == pytest.approx(
        {"win_share": 0.5, "stability": 0.5, "gain": 1.1, "area_ratio": 0.9, "fitness": fitness, "k": 0.1}
    )


def test_weights_follow_the_order_of_the_ratios():
    ratios = cheng_ratios([120, 120], [100, 100], area_ratio=0.5, weights=(0, 0, 0, 2))
    assert ratios["fitness"] == 0.5


def test_adaptive_coefficient_on_both_sides_of_one_half():
    assert adaptive_k([50, 100, 100, 150]) == pytest.approx(0.04)
    assert adaptive_k([50, 50, 100, 150, 150]) == pytest.approx(0.04)
    ratios = cheng_ratios([91, 100, 109], [100] * 3, area_ratio=1, k="adaptive")
    assert (ratios["k"], ratios["stability"]) == pytest.approx((0.08, 1 / 3))


def test_darkness_is_stable():
    assert stability([0, 0], 0.1) == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"curved": [1]}, "same poses"),
        ({"curved": [1, np.nan]}, "finite"),
        ({"curved": []}, "one or more"),
        ({"flat": [0, 0]}, "no light"),
        ({"flat": [1, 9], "k": "adaptive"}, "give k as a number"),
        ({"k": "auto"}, "adaptive"),
        ({"k": 0}, "above 0"),
        ({"weights": (1, 2)}, "give 4"),
        ({"area_ratio": 0}, "area_ratio"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ModelError, match=message):
        cheng_ratios(**{"curved": [1, 1], "flat": [1, 1], "area_ratio": 1, **change})

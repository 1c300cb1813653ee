from types import SimpleNamespace

from sunform.viz.report.validation import _errors


def test_rounding_noise_in_an_unshaded_field_is_shown_as_zero():
    zeros = dict.fromkeys(("modelled", "bias", "rmse", "rmse_noise"), 0.0)
    line = zeros | {"traced": -3.3e-9, "sampling_error": 1e-4, "within_error": True}
    record = SimpleNamespace(summary={"weather": {"days": 365}})
    table = _errors(record, {"field": {"shaded_fraction": line}, "account": None})
    assert table.rows[0][:3] == ["Shaded fraction (%)", "0", "0"]

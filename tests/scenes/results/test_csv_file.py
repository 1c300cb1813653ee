import numpy as np
import pandas as pd
import pytest

from sunform.scenes.results.disk import csv_file
from sunform.scenes.results.disk.csv_file import write_table


@pytest.mark.parametrize("zone", [None, "UTC", "Asia/Kathmandu", "America/St_Johns"])
@pytest.mark.parametrize(("minutes", "timespec"), [(60, "minutes"), (7.5, "seconds")])
def test_times_are_written_as_python_writes_them(tmp_path, zone, minutes, timespec):
    times = pd.date_range("1969-10-25", periods=400, freq=pd.Timedelta(minutes=minutes), tz=zone)
    write_table(pd.DataFrame({"time": times, "minutes": minutes}), tmp_path / "table.csv")
    assert list(pd.read_csv(tmp_path / "table.csv")["time"]) == [time.isoformat(timespec=timespec) for time in times]


def test_every_kind_of_column_is_written_as_pandas_writes_it(tmp_path, monkeypatch):
    monkeypatch.setattr(csv_file, "_ROWS_AT_ONCE", 4)
    table = pd.DataFrame(
        {
            "real": [0.1 + 0.2, 1e-5, 1e16, np.nan, -np.inf, 3.0],
            "single": np.array([0.1, 0.1, 2, np.nan, 1e-9, 7], np.float32),
            "whole": [1, -2, 1, 10**15, 0, 0],
            "some": pd.Series([1, None, 3, 3, None, None], dtype="Int64"),
            "switch": [True, False] * 3,
            'a "name", too': ["a,b", 'say "no"', "two\nlines", "", "Süd 屋", "a\rb"],
        }
    )
    write_table(table, tmp_path / "table.csv", exact=True)
    # Before Python 3.13 the csv module leaves a lone carriage return unquoted, which would end the row.
    expected = table.to_csv(index=False, lineterminator="\n").replace(",a\rb", ',"a\rb"')
    assert (tmp_path / "table.csv").read_bytes() == expected.encode()

import numpy as np
import pyarrow as pa
import pytest

from jaxship.readers.tabular.times import parse_times


def read(cells, timezone=None):
    return parse_times(pa.chunked_array([cells]), lambda: None, timezone).astype(str).tolist()


@pytest.mark.parametrize(
    "cells",
    [
        ["2019033114", "", "2020022900"],
        [2019033114, None, 2020022900],
        ["2019033114", "n/a", "2020-02-29 00:00"],
    ],
)
def test_a_date_and_hour_in_ten_digits_is_no_unix_time(cells):
    assert read(cells) == ["2019-03-31T14:00:00", "NaT", "2020-02-29T00:00:00"]


def test_it_is_local_time():
    assert read(["2019033114"], "Asia/Singapore") == ["2019-03-31T06:00:00"]


@pytest.mark.parametrize("seconds", [[1554040800], [2019033114, 2019133114], [2019033114, 2019033159]])
def test_other_numbers_of_ten_digits_stay_unix_times(seconds):
    assert read(seconds, "Asia/Singapore") == np.array(seconds, "datetime64[s]").astype(str).tolist()

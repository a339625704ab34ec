"""Large tables are written by pyarrow, to the same bytes as by pandas."""

import io

import numpy as np
import pandas as pd
import pytest

from jaxship import csvfile


@pytest.mark.parametrize("seed", range(3))
def test_the_bytes_are_those_of_pandas(seed, monkeypatch):
    rng, rows = np.random.default_rng(seed), 3000
    odd = [0.0, -0.0, np.nan, np.inf, -np.inf, 1e-4, 9.9e-5, 1e9, 1e15, 1e16, 5e-324, 0.1 + 0.2]
    texts = ["", " a ", 'say "hi"', "a,b", "two\nlines", "Łódź 上海", "=1+1", "NaN", None]
    frame = pd.DataFrame(
        {
            "any size": rng.normal(size=rows) * 10.0 ** rng.integers(-9, 20, rows),
            "rounded, too": (rng.normal(size=rows) * 10.0 ** rng.integers(-3, 12, rows)).round(seed * 3),
            "odd": rng.choice(odd, rows),
            "whole": rng.integers(-(2**62), 2**62, rows),
            "text": rng.choice(np.array(texts, object), rows),
        }
    )
    with monkeypatch.context() as patch:
        patch.setattr(csvfile, "_MANY_ROWS", rows + 1)
        csvfile.save_csv(frame, expected := io.BytesIO())
    assert csvfile._plain_rows(frame) is not None
    csvfile.save_csv(frame, written := io.BytesIO())
    assert written.getvalue() == expected.getvalue()


def test_other_kinds_of_column_are_left_to_pandas():
    for other in (np.float32([0.1]), [True], ["a\rb"], [(1, 2)], pd.to_datetime(["2021-03-23"])):
        assert csvfile._plain_rows(pd.DataFrame({"number": [1], "other": other})) is None

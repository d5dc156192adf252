"""Tables as pandas frames, which are built without its usual constructor where that is possible."""

import numpy as np
import pandas as pd
import pytest

from xlrisk.functions.results.tables import table, table_of_rows, to_python


@pytest.mark.parametrize("other", [["x", ""], ["x", np.nan], ["x", 1.5], np.array([1, 2]), np.array(["a", "b"])])
@pytest.mark.parametrize("rows", [["first", "second"], [3, 7], None])
def test_a_frame_is_what_pandas_would_make(other, rows):
    columns = {"number": [0.5, np.nan], "other": other, "last": np.array([2.0, 3.0])}
    expected = pd.DataFrame(columns, rows and pd.Index(rows, name="row"))
    pd.testing.assert_frame_equal(to_python(table(columns, "row", rows)), expected, check_exact=True)


def test_editing_a_frame_changes_no_later_one():
    result = table_of_rows("row", ("number", "note", "spare"), {"a": [1.0, "x"], "b": [2.0, "y"]})
    expected = pd.DataFrame(
        {"number": [1.0, 2.0], "note": ["x", "y"], "spare": np.nan}, pd.Index(["a", "b"], name="row")
    )
    edited = to_python(result)
    edited.loc["a", "number"], edited.loc["a", "note"] = 9.0, "z"
    edited.index.name, edited.columns.name = "renamed", "named"
    assert edited.loc["a"].tolist()[:2] == [9.0, "z"]
    pd.testing.assert_frame_equal(to_python(result), expected)

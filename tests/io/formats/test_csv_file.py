"""Frames as CSV, against pandas's own reader."""

import numpy as np
import pandas as pd

from lpkit.io.formats.csv_file import write_frame


def test_a_frame_comes_back_with_its_values_and_types(tmp_path):
    frame = pd.DataFrame(
        {
            "model": ['a, "b"', "two\nlines", "caf\xe9; x"],
            "count": [1, -2, 3],
            "whole": [1.0, -2.0, 0.0],
            "time": [1 / 1024, np.nan, -np.inf],
            "solved": [True, False, True],
            "note": ["x", np.nan, "y"],
        }
    )
    write_frame(frame, tmp_path / "runs.csv")
    saved = pd.read_csv(tmp_path / "runs.csv")
    pd.testing.assert_frame_equal(saved, frame, check_exact=True)


def test_formulas_stay_text_in_headings_and_cells(tmp_path):
    write_frame(pd.DataFrame({"=rule": ["@a", "'-b", None], "n": -1}), tmp_path / "runs.csv")
    assert (tmp_path / "runs.csv").read_text() == "'=rule,n\n'@a,-1\n''-b,-1\n,-1\n"

import math

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from beatforest.host.results.csv_columns import letters, lines, numbers


@given(st.lists(st.floats(-1e8, 1e8) | st.just(math.nan)), st.sampled_from([0, 3]))
@example([0.0, -0.0001, 0.0005, 0.0015, 9.9995, 100.0, 864_000.007, math.nan], 3)
def test_the_text_is_that_of_pythons_formatting(values, decimals):
    column = np.array(values, float)
    cells = [
        "" if math.isnan(value) else f"{value:.{decimals}f}" for value in column.round(decimals)
    ]
    text = lines([numbers(column, decimals), letters(np.full(len(values), "V"))])
    assert text == "".join(f"{cell},V\n" for cell in cells)

import numpy as np
import pandas as pd
import pytest

from rantau.tables import load
from rantau_book.figures import curves

MUSLIMAH = load("muslimah/schedules").set_index("origin")
OUTER = MUSLIMAH.loc["Outer islands"]


def test_the_drawn_components_add_up_to_the_drawn_curve():
    total, *parts = (line.get_ydata() for line in curves.decomposed({"": OUTER}).axes[0].lines)
    assert len(parts) == 4
    np.testing.assert_allclose(sum(parts), total)


def test_rates_are_drawn_per_thousand():
    ax = curves.compared({"": MUSLIMAH}, observed=pd.Series({20: 0.01})).axes[0]
    heights = [max(line.get_ydata()) for line in ax.lines[:3]]
    assert heights == pytest.approx([10, 11.1135, 18.372], abs=0.01)


def test_the_marked_peak_is_the_printed_one():
    marks = {text.get_text(): text for text in curves.annotated(OUTER).axes[0].texts}
    assert marks["Peak $x_h$"].xy == pytest.approx((23.5438, 18.372), abs=0.001)

import pytest

from rantau.tables import load
from rantau_book.figures.schedule_measures import measures_diagram


def test_the_marked_peak_is_the_printed_one():
    outer = load("muslimah/schedules").set_index("origin").loc["Outer islands"]
    marks = {text.get_text(): text for text in measures_diagram(outer).axes[0].texts}
    assert marks["Peak $x_h$"].xy == pytest.approx((23.5438, 18.372), abs=0.001)

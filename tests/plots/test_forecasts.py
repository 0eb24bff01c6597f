import pandas as pd
import pytest

from rantau.growth import forecast
from rantau.plots.forecasts import plot_forecast


@pytest.mark.parametrize("areas", [2, 6])
def test_long_names_are_whole_and_clear_of_each_other(areas):
    names = [f"KABUPATEN KEPULAUAN SIAU TAGULANDANG BIARO {i}" for i in range(areas)]
    rows = [(name, year, 5000 * year) for name in names for year in (2010, 2020)]
    fig = plot_forecast(
        forecast(pd.DataFrame(rows, columns=["area", "year", "population"]), to=2022)
    )
    fig.draw_without_rendering()
    assert [" ".join(ax.get_title("left").split()[:-1]) for ax in fig.axes] == names
    boxes = [ax._left_title.get_window_extent() for ax in fig.axes]
    assert all(box.x1 <= fig.bbox.x1 and box.count_overlaps(boxes) == 1 for box in boxes)

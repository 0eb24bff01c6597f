import io

import numpy as np
import pandas as pd
import pytest

from rantau.plots.fits import plot_fits


def curves(areas):
    table = pd.MultiIndex.from_product([areas, [0, 40, 80]], names=["area", "age"]).to_frame(False)
    return table.assign(observed=0.2, lower=0.05, median=0.1, upper=0.3)


@pytest.mark.parametrize(("series", "panels"), [(1, 1), (3, 3), (38, 38), (5000, 40)])
def test_one_panel_a_series_up_to_a_limit_that_the_figure_states(series, panels):
    fig = plot_fits(curves([f"Area {i}" for i in range(series)]))
    assert len(fig.axes) == panels
    assert ("first 40 of 5,000" in fig.get_supxlabel()) == (series > panels)


def test_names_stay_text_and_a_fit_without_intervals_has_no_band():
    fig = plot_fits(
        curves([r"$\oops$"]).assign(sex="male", lower=np.nan, upper=np.nan), "Simulated"
    )
    fig.savefig(io.BytesIO())
    assert fig.axes[0].get_title("left") == r"\$\oops\$, male"
    assert not fig.axes[0].collections
    assert fig.get_suptitle() == "Simulated"


def test_a_group_is_drawn_at_its_middle():
    table = curves(["Batu"]).assign(age=[14, 15, 20], width=[1, 5, 10])
    assert plot_fits(table).axes[0].lines[0].get_xdata() == pytest.approx([14, 17, 24.5])
    older = table.drop(columns="width").assign(age=[10, 15, 20])
    assert plot_fits(older).axes[0].lines[0].get_xdata() == pytest.approx([12, 17, 22])

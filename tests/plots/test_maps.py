import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

from rantau.errors import InputError
from rantau.plots.maps import TILES, tile_map
from rantau_book.preatin2018.east_java import names

GRID = pd.DataFrame(TILES, index=["column", "row"]).T.sort_index()
RAMP = pd.Series(np.arange(1.0, 39), index=GRID.index)


def tiles(ax):
    return {patch.get_gid(): patch for patch in ax.patches}


def test_every_area_has_a_tile_to_itself():
    assert list(GRID.index) == list(names().index)
    assert pdist(GRID, "chebyshev").min() > 0.999


def test_tiles_keep_the_order_of_seats_that_lie_well_apart(validation):
    seats = pd.read_csv(validation / "east_java_seats.csv", dtype={"code": str}).set_index("code")
    for tile, degrees in ((GRID["column"], seats["lon"]), (GRID["row"], -seats["lat"])):
        degrees = degrees[GRID.index].to_numpy()
        beyond = np.subtract.outer(degrees, degrees) > 0.5
        assert (np.subtract.outer(tile.to_numpy(), tile.to_numpy())[beyond] >= 0).all()
        assert np.corrcoef(tile, degrees)[0, 1] > 0.9


def test_a_kota_touches_the_kabupaten_of_its_name_and_madura_touches_nothing():
    grid = GRID.rename(names())
    for name in ("Kediri", "Blitar", "Malang", "Probolinggo", "Pasuruan", "Mojokerto", "Madiun"):
        assert (grid.loc[name] - grid.loc[f"Kota {name}"]).abs().max() == 1
    island = ["Bangkalan", "Sampang", "Pamekasan", "Sumenep"]
    assert (grid.drop(island) - grid.loc["Bangkalan"]).abs().max(axis=1).min() > 1.2


def test_values_are_matched_by_code_and_gaps_are_hatched():
    fig = tile_map(RAMP[::-1].drop("3502"), note="Simulated data")
    ax = fig.axes[0]
    assert {"Pacitan\n1", "Ponorogo", "Kota\nBatu\n38"} <= {text.get_text() for text in ax.texts}
    assert [code for code, tile in tiles(ax).items() if tile.get_hatch()] == ["3502"]
    assert fig.get_suptitle() == "Simulated data"


def test_panels_share_a_scale():
    fig = tile_map(pd.DataFrame({"a": RAMP, "b": 2 * RAMP, r"$\c$": RAMP}))
    fig.draw_without_rendering()
    left, right = tiles(fig.axes[0]), tiles(fig.axes[1])
    assert left["3502"].get_facecolor() == right["3501"].get_facecolor()
    assert left["3529"].get_facecolor() != right["3529"].get_facecolor()


def test_a_diverging_scale_is_centred_on_zero():
    assert tile_map(RAMP - 5, kind="diverging").axes[-1].get_xlim() == (-33, 33)


def test_the_key_keeps_unused_categories_in_order():
    classes = pd.cut(RAMP, [0, 10, 50, 99], labels=["low", "middle", "high"])
    key = tile_map(classes).legends[0].get_texts()
    assert [text.get_text() for text in key] == ["low", "middle", "high"]


@pytest.mark.parametrize(
    ("values", "kind", "message"),
    [
        (RAMP.rename({"3501": "3301"}), None, "3301"),
        (RAMP - 1, "log", "above 0"),
        (RAMP * np.nan, None, "no values"),
        (RAMP, "categorical", "not 38"),
        (RAMP, "pie", "pie"),
    ],
)
def test_bad_input_is_refused(values, kind, message):
    with pytest.raises(InputError, match=message):
        tile_map(values, kind=kind)

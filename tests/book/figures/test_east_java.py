import pandas as pd

from rantau_book.figures import east_java as plots
from rantau_book.preatin2018.east_java import balance


def labels(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def test_areas_run_from_the_largest_loss_to_the_largest_gain():
    order = labels(plots.arrivals_and_departures(balance()).axes[0])
    assert (order[0], order[-1], len(order)) == ("Kota Surabaya", "Sidoarjo", 38)


def test_counts_and_rates_rank_as_section_5_1_does():
    men = balance(sex="male", scope="external")
    left, right = plots.counts_and_rates(men["out"], men["population"], top=4).axes
    assert labels(left) == ["Kota Surabaya", "Malang", "Banyuwangi", "Jember"]
    assert labels(right) == ["Kota Blitar", "Ngawi", "Pacitan", "Madiun"]


def test_covariates_are_matched_by_code():
    net = balance()["net"]
    fig = plots.against_covariates(net[::-1], pd.DataFrame({"cube": net**3.0}), label="")
    assert fig.axes[0].get_title("left") == "Rank correlation 1.00"

"""Against the printed pages of Anggreini (2020)."""

import pandas as pd
import pytest

from rantau.tables import load
from rantau_book.anggreini2020 import logistic_models
from rantau_book.anggreini2020.checks.curves import rows


@pytest.mark.parametrize(
    ("curve", "rate", "in_2030"),
    [("logistic", 0.05111, 41_444_035), ("exponential", 0.00613, 42_552_016)],
)
def test_the_chosen_models(curve, rate, in_2030):
    assert round(logistic_models.solved_rate(curve, "V"), 5) == rate
    assert round(logistic_models.forecast(curve, [2030])[2030]) == in_2030


def test_the_causes_given_for_the_two_models_iii():
    cells = load("anggreini2020/fitted").set_index(["curve", "model", "year"]).sort_index()
    assert cells.loc["logistic", "III"].equals(cells.loc["logistic", "I"])
    assert 1 - logistic_models.errors("exponential")["III"][2017] == pytest.approx(
        0.86075, abs=5e-6
    )
    assert round(cells.loc["exponential", "III"]["error_percent"].mean(), 3) == 0.203


def test_every_cell_is_checked_and_only_model_iii_differs():
    table = pd.DataFrame(rows())
    cells = table[table["location"].str.startswith("Table")]
    assert len(cells) == 14 * (8 + 8 + 1)
    assert cells.query("verdict == 'differs'")["quantity"].str.startswith("Model III,").all()

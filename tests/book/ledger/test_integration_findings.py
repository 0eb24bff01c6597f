"""Key rows on the integrated model, against values worked out from the printed pages."""

import pytest


@pytest.mark.parametrize(
    ("location", "quantity", "computed", "verdict"),
    [
        ("Table 5.13", "Model 1, % of parameters over 5%", 20900 / 3238, "reproduced"),
        ("Table 5.17", "Model 2, integrated MSE, from Lampiran 30", 29.47 * 38 / 37, "reproduced"),
        ("Table 5.17", "Model 3, integrated MSE, from Lampiran 30", 34.34 * 38 / 37, "differs"),
        ("Table 5.18", "Model 3, integrated, areas in the right class", 37, "reproduced"),
        ("Section 6.1", "Model 5, % of schedules very young or young", 2900 / 38, "differs"),
    ],
)
def test_row(ledger, location, quantity, computed, verdict):
    (row,) = ledger[
        (ledger["location"] == location) & (ledger["quantity"] == quantity)
    ].itertuples()
    assert (row.computed, row.verdict) == (pytest.approx(computed), verdict)


def test_table_5_14_needs_the_unpublished_ages(ledger):
    verdicts = ledger.loc[ledger["location"] == "Table 5.14", "verdict"]
    assert verdicts.tolist() == ["unverifiable"] * 48

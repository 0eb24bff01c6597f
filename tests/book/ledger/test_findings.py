"""Key rows, against values worked out from the printed pages."""

import pytest

from rantau_book.ledger.claims import named_rows


def find(ledger, location, quantity):
    rows = ledger[(ledger["location"] == location) & ledger["quantity"].str.contains(quantity)]
    assert len(rows)
    return rows


@pytest.mark.parametrize(
    ("location", "quantity", "printed", "computed", "verdict"),
    [
        ("Table 5.8", "Model 1, young", "17", 38 - 15 - 5 - 2, "differs"),
        ("Table 4.1", "Age 9, rate", "0.0139", 59 / 4343, "differs"),
        ("Table 4.1", "Age 5, rate", "0.0199", 72 / 3611, "reproduced"),
        ("Table 5.7", "Pacitan, delta12", "0.42", 0.0406 / 0.0967, "reproduced"),
        ("Table 5.7", "Pacitan, beta12", "1.74", 0.1305 / 0.0749, "reproduced"),
        ("Lampiran 8", "Pacitan, persons", "356", 504411 / 1418, "reproduced"),
        ("Section 4.2", "islands, dominance", "labour dominant", "normal", "differs"),
    ],
)
def test_row(ledger, location, quantity, printed, computed, verdict):
    (row,) = find(ledger, location, quantity).itertuples()
    assert (row.printed, row.computed, row.verdict) == (printed, pytest.approx(computed), verdict)


def test_muslimahs_peak_rates_reproduce(ledger):
    rows = ledger[(ledger["source"] == "muslimah") & ledger["quantity"].str.endswith("peak rate")]
    assert rows["computed"].tolist() == pytest.approx([0.0111135, 0.018372], abs=5e-7)
    assert set(rows["verdict"]) == {"reproduced"}


def test_leaving_out_kota_batu_explains_all_of_table_5_6(ledger):
    rows = find(ledger, "Table 5.6", "Model")
    (note,) = rows.loc[rows["verdict"] == "differs", "note"].unique()
    assert "288 of its 288 cells" in note


def test_a_curve_at_mean_parameters_does_not_judge_the_printed_gmr(ledger):
    rows = find(ledger, "Lampiran 31", ", micro GMR$")
    assert rows["verdict"].tolist() == ["unverifiable"] * 304


def test_each_parameter_that_cannot_be_checked_is_a_row(ledger):
    rows = named_rows(ledger, r"Table 5\.7|Lampiran (1[4-9]|20)").query("verdict == 'unverifiable'")
    assert rows["kind"].tolist() == ["method"] * (8 * 38 * 7)

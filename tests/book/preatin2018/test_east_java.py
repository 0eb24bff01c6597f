from rantau_book.preatin2018 import east_java


def test_totals_pair_each_stream_with_the_population_of_its_sex():
    totals = east_java.totals().set_index(["code", "stream"])
    assert len(totals) == 304
    assert totals.loc[("3501", 1)].tolist() == [4832, 245338]
    assert totals.loc[("3501", 6)].tolist() == [1324, 259073]


def test_the_balance_of_pacitan_from_lampiran_8_to_10():
    both = east_java.balance().loc["3501"]
    assert (both["in"], both["population"]) == (4832 + 1614 + 3630 + 1324, 504411)
    men = east_java.balance(sex="male", scope="external").loc["3501"]
    assert men.tolist() == [4832, 8109, 4832 - 8109, 245338]


def test_schedules_are_keyed_as_printed():
    assert east_java.printed_schedules().loc[(1, "3501"), "mu2"] == 18.34
    assert east_java.province_schedules().loc[("female", 3), "mu3"] == 29.95


def test_the_claims_that_differ_from_the_tables():
    claims = east_java.prose_claims()
    assert claims.loc[~claims["agrees"], "tables"].to_dict() == {
        "Kota with under 500,000 people": "7",
        "Kota with over 1,000 people per km²": "8",
        "Areas where stream 5 exceeds 6": "18",
        "Areas that lose men": "21",
        "Areas that gain women": "17",
    }

import json

import pytest

from rantau_book.site import benchmarks

FIGURES = {
    "jags": {"ess_per_second": 0.5},
    "ours_on_jags_areas": {"ess_per_second": 300},
    "ours_with_gamma_priors": {"ess_per_second": 100},
    "plain_pymc": {"ess_per_second": 10},
    "ours": {"ess_per_second": 200},
    "east_java": {"seconds": 181, "cut_seconds": 4, "joint_seconds": 120, "peak_gb": 1},
    "one_area": {"first_seconds": 11, "seconds": 7},
    "forecast": {"seconds": 18},
    "areas": {"seconds": 20, "peak_gb": 2.5},
    "reader": {
        "csv_1000_mb": 30,
        "csv_1000_seconds": 3,
        "csv_200_mb": 6,
        "csv_200_seconds": 0.5,
        "hollow_mb": 1,
        "xlsx_50_mb": 9,
        "xlsx_50_seconds": 2,
    },
}


@pytest.fixture(autouse=True)
def invented_results(tmp_path, monkeypatch):
    folder = tmp_path / "data" / "benchmarks"
    folder.mkdir(parents=True)
    (folder / "results.json").write_text(json.dumps(FIGURES))
    monkeypatch.setattr(benchmarks, "book_root", lambda: tmp_path)


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("Times JAGS, on its areas", ["600", "at least 500", "yes"]),
        ("Times JAGS, under its priors too", ["200", "at least 500", "no"]),
        ("Times plain PyMC", ["20", "at least 20", "yes"]),
        ("All 304 schedules (s)", ["181", "at most 180", "no"]),
        ("8 integrated fits, joint (s)", ["120", "at most 120", "yes"]),
        ("Cold book (minutes)", ["not measured", "at most 6", ""]),
        ("rantau schedule, one area, first run (s)", ["11", "at most 12", "yes"]),
        ("rantau schedule, one area, second run (s)", ["7", "at most 3", "no"]),
        ("Memory for that projection (GB)", ["2.5", "at most 2", "no"]),
    ],
)
def test_a_verdict_follows_from_the_figures(name, row):
    assert benchmarks.targets().loc[name].tolist() == row


def test_the_readers_figures_come_in_order_of_size():
    assert benchmarks.reader().to_numpy().tolist() == [
        ["csv", 200, 0.5, 6],
        ["csv", 1000, 3, 30],
        ["xlsx", 50, 2, 9],
    ]

import json

import pytest

from rantau_book.site import benchmarks

FIGURES = {
    "east_java": {"seconds": 181, "cut_seconds": 4, "joint_seconds": 120, "peak_gb": 1},
    "indonesia": {"seconds": 700, "peak_gb": 1.2},
    "one_area": {"first_seconds": 11, "seconds": 7, "peak_gb": 0.4},
    "regress": {"first_seconds": 21, "seconds": 3, "peak_gb": 0.6},
    "forecast": {"seconds": 18, "peak_gb": 0.5},
    "areas": {"seconds": 20, "peak_gb": 2.5},
    "reproduce": {"first_seconds": 6, "seconds": 5, "peak_gb": 0.2},
    "book": {"seconds": 480, "peak_gb": 1.4},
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
        ("East Java's 304 schedules", [181, 1]),
        ("Its 8 integrated fits, joint", [120, 1]),
        ("rantau schedule, one area, first run", [11, 0.4]),
        ("rantau schedule, one area, second run", [7, 0.4]),
        ("rantau regress, eight areas, first run", [21, 0.6]),
        ("rantau project, 514 areas", [20, 2.5]),
    ],
)
def test_a_job_has_its_own_time_and_its_benchmarks_memory(name, row):
    assert benchmarks.jobs().loc[name].tolist() == row


def test_the_readers_figures_come_in_order_of_size():
    assert benchmarks.reader().to_numpy().tolist() == [
        ["csv", 200, 0.5, 6],
        ["csv", 1000, 3, 30],
        ["xlsx", 50, 2, 9],
    ]

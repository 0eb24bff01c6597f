"""The explorer in the built book gives the package's numbers."""

import numpy as np
import pandas as pd
import pytest

from rantau.migration.schedule.curve import SCHEDULE_PARAMETERS, schedule_components, schedule_curve
from rantau.migration.schedule.measures import classify_schedules, schedule_measures
from rantau_book.preatin2018.east_java import printed_schedules

AGES = list(range(5, 81))
RANGES = dict(
    a1=(0, 0.1), alpha1=(0, 0.5), a2=(0, 0.5), alpha2=(0.01, 0.5), mu2=(10, 40), lambda2=(0.05, 2),
    a3=(0, 0.1), alpha3=(0.01, 1), mu3=(45, 80), lambda3=(0.05, 1), a4=(0, 0.001), lambda4=(0, 0.1),
    a0=(0, 0.02),
)  # fmt: skip
SHOWN = """Object.fromEntries([...document.querySelectorAll("[data-result]")]
  .map((cell) => [cell.dataset.result, cell.textContent]))"""


@pytest.fixture
def tab(book, new_tab):
    tab, faults = new_tab()
    tab.goto((book / "chapters" / "explorer.html").as_uri())
    yield tab
    tab.close()
    assert not faults


def assert_shows(shown, parameters):
    """The rows of text are the package's classes, and its measures to the digits displayed."""
    shown = pd.DataFrame(shown)
    for name, expected in classify_schedules(parameters).items():
        assert shown[name].tolist() == expected.astype(object).fillna("none").tolist()
    for name, expected in schedule_measures(parameters, first_age=5).items():
        found = shown[name].replace("none", "nan").str.replace("−", "-").astype(float)
        digits = shown[name].str.partition(".")[2].str.len().max()
        np.testing.assert_allclose(found, expected, 0, 0.502 * 10.0**-digits, err_msg=name)


def test_every_printed_schedule_can_be_chosen(tab):
    printed = printed_schedules()
    choose = f"""(keys) => keys.map(([stream, code]) => {{
      document.getElementById("ex-stream").value = stream;
      document.getElementById("ex-area").value = code;
      document.getElementById("ex-area").dispatchEvent(new Event("change"));
      return {SHOWN};
    }})"""
    assert len(printed) == 304
    assert_shows(tab.evaluate(choose, printed.index.to_frame().to_numpy().tolist()), printed)


@pytest.mark.parametrize("kind", ["printed", *SCHEDULE_PARAMETERS])
def test_the_arithmetic_is_the_packages(tab, kind):
    if kind == "printed":
        table = printed_schedules()[list(SCHEDULE_PARAMETERS[7])]
    else:
        rng = np.random.default_rng(kind)
        table = pd.DataFrame({n: rng.uniform(*RANGES[n], 100) for n in SCHEDULE_PARAMETERS[kind]})
    rows = table.to_dict("records")
    found = pd.DataFrame(tab.evaluate("(rows) => rows.map(Schedule.measures)", rows))
    for name, expected in schedule_measures(table, first_age=5).items():
        # The package finds a turning point to about 0.0001 year.
        tolerance = 2e-4 if name.endswith(("_age", "labour_shift")) else 1e-8
        np.testing.assert_allclose(found[name], expected, 1e-9, tolerance, err_msg=name)
    parts = tab.evaluate("([xs, p]) => xs.map((x) => Schedule.components(x, p))", [AGES, rows[0]])
    expected = schedule_components(AGES, rows[0]).reset_index(drop=True)
    pd.testing.assert_frame_equal(pd.DataFrame(parts), expected, rtol=1e-10, atol=1e-15)


def test_the_keyboard_moves_the_curve_and_its_measures(tab):
    tab.get_by_label("Area", exact=True).select_option(label="Ponorogo")
    tab.get_by_label("Parameters", exact=True).select_option("13")
    tab.get_by_role("spinbutton", name="labour position").fill("22")
    tab.keyboard.press("Tab")
    tab.keyboard.press("ArrowRight")
    p = {name: float(tab.input_value(f"#ex-{name}")) for name in SCHEDULE_PARAMETERS[13]}
    assert p["mu2"] == pytest.approx(22.1, abs=0.05)
    assert p["a2"] == printed_schedules().loc[(1, "3502"), "a2"]
    assert_shows([tab.evaluate(SHOWN)], p)
    assert "Illustrative" in tab.inner_text("#explorer [role=status]")
    points = tab.get_attribute("polyline[data-line=total]", "points").split()
    heights = [float(point.split(",")[1]) for point in points[::4]]
    assert np.corrcoef(heights, schedule_curve(AGES, p))[0, 1] == pytest.approx(-1)

    tab.get_by_role("button", name="printed values").press("Enter")
    assert_shows([tab.evaluate(SHOWN)], printed_schedules().loc[(1, "3502")])


@pytest.mark.parametrize("text", ["", "-1", "1e308"])
def test_an_unusable_value_is_named_and_changes_nothing(tab, text):
    before = tab.evaluate(SHOWN)
    tab.fill("#ex-a0", text)
    assert tab.inner_text("#explorer [role=status]").startswith("a₀, constant: give a number")
    assert tab.evaluate(SHOWN) == before

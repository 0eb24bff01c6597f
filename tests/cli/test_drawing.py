"""The figure is the same, and so are its warnings, whichever process draws it."""

import os
import sys
from types import SimpleNamespace

import pandas as pd
import pytest

from rantau.cli import drawing
from rantau.plots.fits import plot_fits
from rantau.plots.style import save_figure

RATES = {"age": [15, 20, 25], "observed": [0.03, 0.06, 0.04], "median": [0.03, 0.05, 0.04]}
CURVES = pd.DataFrame(RATES).assign(area="Contoh", lower=0.02, upper=0.07)


@pytest.fixture
def fresh(monkeypatch):
    """As in a command that has two cores and has not loaded Matplotlib."""
    system = SimpleNamespace(modules={}, platform="", executable=sys.executable)
    monkeypatch.setattr(drawing, "sys", system)
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    return system


def drawn(curves, path):
    with drawing.drawing_fits() as draw:
        draw(curves)(path)
    return path.read_bytes()


def test_the_second_process_draws_the_same_file(fresh, tmp_path, monkeypatch):
    save_figure(plot_fits(CURVES), tmp_path / "here.png")
    monkeypatch.delattr("rantau.plots.fits.plot_fits")
    assert drawn(CURVES, tmp_path / "there.png") == (tmp_path / "here.png").read_bytes()


def test_its_warnings_reach_the_user(fresh, tmp_path):
    with pytest.warns(UserWarning, match="fits.png shows a box"):
        drawn(CURVES.assign(area="\u1b29\u1b2e\u1b36"), tmp_path / "fits.png")


def test_a_process_that_dies_or_cannot_start_costs_no_figure(fresh, tmp_path):
    with drawing.drawing_fits() as draw:
        (process,) = draw.args
        process.kill()
        process.wait()
        draw(CURVES)(tmp_path / "dead.png")
    fresh.executable = str(tmp_path / "absent")
    assert drawn(CURVES, tmp_path / "none.png") == (tmp_path / "dead.png").read_bytes()

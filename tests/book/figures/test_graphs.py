import pytest
from matplotlib.patches import FancyArrowPatch

from rantau.errors import InputError
from rantau_book.figures.graphs import model_graph


@pytest.mark.parametrize(
    ("name", "arrows"), [("schedule", [5]), ("regression", [4, 5]), ("integrated", [14])]
)
def test_each_dependence_has_an_arrow(name, arrows):
    fig = model_graph(name)
    fig.draw_without_rendering()
    assert [sum(isinstance(p, FancyArrowPatch) for p in ax.patches) for ax in fig.axes] == arrows


def test_an_unknown_graph_lists_the_choices():
    with pytest.raises(InputError, match="schedule, regression, integrated"):
        model_graph("macro")

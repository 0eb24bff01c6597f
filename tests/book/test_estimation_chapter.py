import ast

import nbformat

from rantau.migration.schedule.priors import weak_table
from rantau.tables import book_root


def test_the_priors_that_the_chapter_calls_the_defaults_are_the_defaults():
    cells = nbformat.read(book_root() / "chapters" / "estimation.ipynb", 4).cells
    (source,) = (cell.source for cell in cells if cell.source.startswith("priors = {"))
    defaults = {name: (median, sd) for name, median, sd in weak_table(None, 7).to_numpy()}
    assert ast.literal_eval(source.removeprefix("priors = ")) == defaults

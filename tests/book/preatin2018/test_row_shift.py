import pytest

from rantau_book.preatin2018 import row_shift


def test_the_sums_are_76_times_lampiran_29s_means():
    sums = row_shift.residual_sums()
    assert sums.shape == (38, 8)
    # Table 5.15's largest and smallest mean of Model 2: Surabaya, and Batu after it.
    assert sums.loc[["3578", "3579"], 2].tolist() == pytest.approx(
        [76 * 1.3957, -76 * 1.3294], 1e-3
    )


@pytest.mark.parametrize("model", ["micro", "integrated"])
def test_neighbours_cancel_as_differences_do_in_every_stream_but_the_first(model):
    # First differences of independent values have an autocorrelation of -1/2.
    neighbour = row_shift.signs(model)["neighbour"]
    assert neighbour.loc[2:].tolist() == pytest.approx([-0.5] * 7, abs=38**-0.5)
    assert abs(neighbour[1]) < 2 * 38**-0.5

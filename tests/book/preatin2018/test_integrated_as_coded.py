import numpy as np
import pytest
from scipy import stats

from rantau.errors import InputError
from rantau_book.preatin2018 import integrated_as_coded as published
from rantau_book.preatin2018.east_java import regression_table


@pytest.fixture(scope="module")
def joint():
    return published.joint_posterior(3, regression_table(3).iloc[[20, 0, 36]])


def somewhere(joint, seed):
    rng = np.random.default_rng(seed)
    z = [target.starts(rng)[0] for target in joint.targets]
    return np.append(z, [-4.5, *rng.normal(0, 0.02, 6)])


def plain_density(joint, point):
    """Lampiran 7 in SciPy's distributions, with the Jacobians of the coordinates."""
    z, beta = joint.split(point)
    teta = np.exp(beta[0])
    total = stats.gamma.logpdf(teta, 0.12, scale=1 / 200) + beta[0]
    total += stats.norm.logpdf(beta[1:]).sum()
    for target, u, row in zip(joint.targets, z, joint.totals.itertuples(), strict=True):
        p = target.values(u)
        for name, prior in target.priors.fillna({"lower": 0}).iterrows():
            total += stats.gamma.logpdf(p[name], prior["shape"], scale=1 / prior["rate"])
            total += np.log(p[name] - prior["lower"])
            total += np.log(1 - p[name]) if prior["upper"] == 1 else 0
        x, counts = target.counts.nodes, target.counts
        since = x - p["mu2"]
        hump = p["a2"] * np.exp(-p["alpha2"] * since - np.exp(-p["lambda2"] * since))
        mean = counts.exposure @ (p["a0"] + p["a1"] * np.exp(-p["alpha1"] * x) + hump)
        c = p["dispersion"]
        total += stats.nbinom.logpmf(counts.migrants, c, c / (c + mean)).sum()
        w = [row.W1, row.W3 / 1000, row.W4, row.W5, p["a1"] / p["a2"], p["alpha1"] / p["alpha2"]]
        total += stats.poisson.logpmf(row.migrants, teta * row.population * np.exp(w @ beta[1:]))
    return total


def test_density_is_that_of_lampiran_7(joint):
    points = [somewhere(joint, seed) for seed in range(4)]
    gaps = [joint.density(point)[0] - plain_density(joint, point) for point in points]
    assert np.ptp(gaps) < 1e-5


def test_gradient_and_curvature_match_differences(joint):
    point = somewhere(joint, 0)
    moved = [(joint.density(point + e), joint.density(point - e)) for e in 1e-6 * np.eye(31)]
    slope = [(up[0] - down[0]) / 2e-6 for up, down in moved]
    assert joint.density(point)[1] == pytest.approx(slope, rel=1e-4, abs=1e-3)
    bend = np.array([(down[1] - up[1]) / 2e-6 for up, down in moved])
    blocks, border, corner = joint.curvature(point, 1.0)
    assert blocks[1] == pytest.approx(bend[8:16, 8:16], rel=1e-3, abs=0.01)
    assert border[1] == pytest.approx(bend[8:16, 24:], rel=1e-3, abs=0.01)
    assert corner == pytest.approx(bend[24:, 24:], rel=1e-3)
    assert joint.remaining(point) > published.TOLERANCE


def test_the_mode_fits_even_totals_that_belong_to_other_areas(tmp_path, monkeypatch):
    monkeypatch.setenv("RANTAU_CACHE", str(tmp_path))
    table = regression_table(3).iloc[:12]
    rate = (table["migrants"] / table["population"]).to_numpy()[::-1]
    table = table.assign(migrants=(rate * table["population"]).round())
    mode = published.posterior_mode(3, table)
    assert mode.converged
    assert mode.areas["fitted"].to_numpy() == pytest.approx(table["migrants"], rel=0.01)
    assert mode.areas["W6"].to_numpy() == pytest.approx(mode.areas["a1"] / mode.areas["a2"])
    assert mode.areas["W7"].to_numpy() == pytest.approx(mode.areas["alpha1"] / mode.areas["alpha2"])


def test_an_unknown_area_is_named():
    with pytest.raises(InputError, match="area 9999"):
        published.posterior_mode(1, regression_table(1).replace({"area": {"3501": "9999"}}))


def test_held_slopes_stay_put_while_the_rest_reaches_a_peak(tmp_path, monkeypatch):
    monkeypatch.setenv("RANTAU_CACHE", str(tmp_path))
    table = regression_table(3).iloc[:8]
    mode = published.posterior_mode(3, table, held=(0.0, 0.0))
    assert mode.converged
    assert mode.coefficients[["W6", "W7"]].tolist() == pytest.approx([0, 0], abs=1e-8)
    # With no slopes the totals cannot reach the schedules.
    assert mode.areas["W6"].to_numpy() == pytest.approx(mode.areas["W6_alone"], rel=1e-3)

import numpy as np
import pytest
from scipy import stats

from rantau import InputError
from rantau.diagnostics import summarise
from rantau.migration import fit_integrated
from rantau.migration.regression.model import integrated_model, schedules_model
from rantau.migration.schedule.priors import weak_table
from rantau_book.preatin2018 import gibbs_integrated, reconstruction
from rantau_book.preatin2018.east_java import regression_table
from rantau_book.preatin2018.gibbs import slice_step
from rantau_book.preatin2018.gibbs_integrated import joint_density, log_conditional
from rantau_book.preatin2018.schedule_fits import cached_fit


@pytest.fixture(scope="module")
def inputs():
    totals = regression_table(4, ["W4"])[::8]
    ages = reconstruction.stream_table(reconstruction.age_counts(), 4)
    return totals, cached_fit(ages[ages["area"].isin(totals["area"])])


@pytest.fixture(scope="module")
def case(inputs):
    return gibbs_integrated.prepare(*inputs)


@pytest.fixture(scope="module")
def pymc_density(case):
    """PyMC's log density at a point: of the joint model, or of the schedules alone."""
    series = [target.counts for target in case.targets]
    models = {True: integrated_model(case.areas, series), False: schedules_model(series)}
    compiled = {joint: m.compile_logp(mode="FAST_COMPILE") for joint, m in models.items()}
    names = weak_table(None, 7)["quantity"] + "_log__"

    def density(point, joint):
        values = dict(zip(names, point[:40].reshape(5, 8).T, strict=True))
        if joint:
            values |= {"beta": point[40:-1], "area_dispersion_log__": point[-1]}
        return float(compiled[joint](values))

    return density


@pytest.fixture
def starts(case):
    return case.starts(np.random.default_rng(1))


@pytest.mark.parametrize("law", [stats.norm(3, 0.05), stats.norm(-2, 4), stats.gamma(2.5)])
def test_a_slice_step_keeps_a_known_distribution(law):
    rng = np.random.default_rng(1)
    before = law.rvs(400, random_state=rng)
    after = np.array([slice_step(law.logpdf, now, rng) for now in before])
    assert stats.kstest(after, law.cdf).pvalue > 0.01
    assert abs(np.corrcoef(before, after)[0, 1]) < 0.5


@pytest.mark.parametrize("height", [-np.inf, np.nan])
def test_a_start_of_no_density_is_refused(height):
    with pytest.raises(InputError, match="start where it is finite"):
        slice_step(lambda _: height, 0.0, np.random.default_rng(1))


@pytest.mark.parametrize("joint", [True, False])
def test_each_conditional_changes_as_pymcs_density_does(case, pymc_density, starts, joint):
    """As written, a schedule's conditional is that of the schedules alone."""
    point, unused = starts[0], np.empty(8)
    here = {whole: pymc_density(point, whole) for whole in (True, False)}
    for k, step in enumerate(0.1 * np.eye(len(point))):
        after, before = (
            log_conditional(x, k, case.data, joint, unused) for x in (point + step, point)
        )
        whole = joint or k >= 40
        expected = pymc_density(point + step, whole) - here[whole]
        assert after - before == pytest.approx(expected, abs=1e-6)


def test_nuts_is_given_pymcs_density_and_its_gradient(case, pymc_density, starts):
    gaps = [joint_density(point, case.data)[0] - pymc_density(point, True) for point in starts]
    assert np.ptp(gaps) < 1e-6
    point = starts[0]
    slopes = [
        (joint_density(point + e, case.data)[0] - joint_density(point - e, case.data)[0]) / 2e-5
        for e in 1e-5 * np.eye(len(point))
    ]
    np.testing.assert_allclose(joint_density(point, case.data)[1], slopes, rtol=1e-4, atol=1e-4)


def assert_agree(ours, theirs, names):
    """The means lie within four Monte Carlo errors, and the SDs within a third."""
    ours = summarise({name: ours[name] for name in names})
    theirs = summarise(dict(zip(names, theirs, strict=True)))
    error = np.hypot(*(s["sd"] * s["mcse_share"] for s in (ours, theirs)))
    assert (abs(ours["mean"] - theirs["mean"]) < 4 * error).all()
    np.testing.assert_allclose(ours["sd"], theirs["sd"], rtol=1 / 3)


def test_the_algorithm_as_written_leaves_the_schedules_as_fitted_alone(inputs, case):
    draws = gibbs_integrated.gibbs_integrated(case, joint=False, draws=600)
    alone = inputs[1].posterior.posterior
    pairs = [(name, area) for name in ("a2", "mu2", "lambda2") for area in inputs[0]["area"]]
    expected = [alone[name].sel(area=area).to_numpy() for name, area in pairs]
    assert_agree(draws, expected, [f"{name}[{area}]" for name, area in pairs])


@pytest.mark.parametrize("sampler", ["gibbs", "nuts"])
def test_the_joint_samplers_agree_with_the_librarys(inputs, case, sampler):
    if sampler == "gibbs":
        draws = gibbs_integrated.gibbs_integrated(case, joint=True, draws=600)
    else:
        draws, _ = gibbs_integrated.nuts_integrated(case, draws=300, tune=200)
    library = fit_integrated(*inputs, feedback=True).posterior.posterior["coefficient"]
    terms = ["intercept", "W4", "W6", "W7"]
    assert_agree(draws, [library.sel(term=k).to_numpy() for k in terms], terms)


def test_totals_without_counts_by_age_are_refused(inputs):
    with pytest.raises(InputError, match="only in the totals: 3502"):
        gibbs_integrated.prepare(regression_table(4, ["W4"])[:6], inputs[1])

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rantau.errors import InputError
from rantau.projection import MultiregionalModel, multiregional_model
from rantau_book.ledger.checks import rounding

AGES = pd.Index(range(0, 30, 5), name="age")
seeds = st.integers(0, 10**6)


def by_age(values, n):
    return pd.DataFrame(np.broadcast_to(values, (len(AGES), n)), AGES)


def random_model(seed, n, deaths, most, fertility=0.05, **options):
    rng = np.random.default_rng(seed)
    pairs = pd.MultiIndex.from_product([range(n), range(n)])
    moves = rng.uniform(0, most, (6, n * n)) * rng.integers(0, 2, (6, n * n))
    people = by_age(rng.uniform(1, 100, (6, n)), n)
    rates = {"mortality": by_age(deaths, n), "fertility": by_age(fertility, n)}
    migration = pd.DataFrame(moves, AGES, pairs)
    return people, MultiregionalModel(people, **rates, migration=migration, **options)


def totals(model):
    return model.project(20).pivot_table("population", "age", "year", "sum").to_numpy()


def counts(**columns):
    table = pd.DataFrame({"region": list("AAABBB"), "age": [0, 5, 10] * 2})
    usual = {"population": 100, "births": 9, "deaths": 10, "out_migrants": 2}
    return table.assign(**usual | columns)


def test_yugoslavia_life_table_of_willekens_and_rogers(validation):
    women = pd.read_csv(validation / "yugoslavia1961_females.csv")
    table = multiregional_model(women, open_group="replace").life_table
    names = dict(zip("PlLSB", table, strict=True))
    dying = 1 - table["transition"].groupby(["age", "origin"]).sum()
    printed = pd.read_csv(validation / "ref_yugoslavia_life_table.csv", dtype={"value": str})
    for name, age, origin, destination, text in printed.itertuples(index=False):
        if name == "q":
            found = dying[age, origin]
        else:
            found = table.at[(age, origin, destination), names[name]]
        if name == "l":
            found, text = found * 1e5, text.removesuffix(".0")
        assert found == pytest.approx(float(text), abs=rounding(text)), (name, age, origin)


@given(seeds, st.integers(2, 4), st.sampled_from([0.02, 0.6, 3]))
def test_without_deaths_migration_keeps_the_size_of_every_closed_cohort(seed, n, most):
    _, model = random_model(seed, n, np.c_[[0, 0, 0, 0, 0, 0.2]], most)
    found = totals(model)
    np.testing.assert_allclose(found[1:-1, 1:], found[:-2, :-1])


@given(seeds, st.integers(2, 4), st.sampled_from(["replace", "carry"]))
def test_where_regions_share_their_rates_migration_changes_no_total_by_age(seed, n, rule):
    deaths = np.random.default_rng(seed).uniform(0.001, 0.2, (6, 1))
    moving, still = (random_model(seed, n, deaths, m, open_group=rule)[1] for m in (0.05, 0))
    np.testing.assert_allclose(totals(moving), totals(still))


@given(seeds)
def test_one_region_is_the_ordinary_leslie_model(seed):
    m, f = np.random.default_rng(seed).uniform(0.001, 0.2, (2, 6))
    f[-1] = 0
    alive = np.cumprod([1, *(1 - 5 * m / (1 + 2.5 * m))[:-1]])
    lived = np.append(2.5 * (alive[:-1] + alive[1:]), alive[-1] / m[-1])
    leslie = np.diag(lived[1:] / lived[:-1], -1)
    leslie[0, :-1] = lived[0] / 2 * (f[:-1] + f[1:] * lived[1:] / lived[:-1])
    people, model = random_model(seed, 1, m[:, None], 0, f[:, None], open_group="replace")
    np.testing.assert_allclose(model.leslie, leslie)
    np.testing.assert_allclose(totals(model)[:, 1], leslie @ people[0])
    assert model.life_expectancy(10).iat[0, 0] == pytest.approx(lived[2:].sum() / alive[2])
    root = np.exp(5 * model.stable_growth)
    assert leslie[0] @ (lived / lived[0] / root ** np.arange(1, 7)) == pytest.approx(1)


@given(seeds, st.integers(1, 4))
def test_high_rates_still_give_probabilities(seed, n):
    deaths = np.random.default_rng(seed).uniform(0.001, 0.8, (6, n))
    table = random_model(seed, n, deaths, 0.6, open_group="carry")[1].life_table
    assert (table >= 0).all(axis=None)
    sums = table[["transition", "survivorship"]].groupby(["age", "origin"]).sum()
    assert (sums <= 1 + 1e-9).all(axis=None)


def test_rates_of_0_6_take_the_exact_solution():
    dying = multiregional_model(counts(deaths=60, out_migrants=0))
    assert dying.life_table.at[(0, "A", "A"), "transition"] == pytest.approx(np.exp(-3))
    assert dying.life_expectancy().at["A", "A"] == pytest.approx(1 / 0.6)
    moving = multiregional_model(counts(deaths=[0, 0, 9] * 2, out_migrants=60))
    assert moving.life_table.at[(0, "A", "B"), "transition"] == pytest.approx((1 - np.exp(-6)) / 2)
    assert moving.steep_ages == [0, 5, 10]


def test_a_carried_open_group_keeps_the_stationary_population():
    model = multiregional_model(counts(deaths=[1, 2, 9, 3, 1, 20]), open_group="carry")
    lived = model.life_table["person_years"].xs("A", level="origin")
    np.testing.assert_allclose((model.leslie @ lived.to_numpy()).iloc[2:], lived.iloc[2:])


def test_no_deaths_in_closed_groups_means_that_all_survive_them():
    model = multiregional_model(counts(deaths=[0, 0, 10] * 2))
    np.testing.assert_allclose(model.life_expectancy().sum(axis=1), 10 + 1 / 0.1)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (counts(age=[20, 25, 30] * 2), "ages start at 20"),
        (counts(age=[45, 50, 55] * 2), "ages start at 45"),
        (counts(age=[0, 1, 5] * 2), "equal whole years"),
        (counts(deaths=[1, 1, 0, 1, 1, 1]), "row 2: A has no deaths in the open group 10"),
        (counts(deaths=-1), "row 0: deaths must be finite and not negative"),
        (counts(births=np.nan), "row 0: births is missing"),
        (counts(population=0), "no population"),
        (counts().drop(4), "B has no row for age 5"),
        (counts(region="A"), "age 0 twice"),
        (counts().head(3), "no region to go to"),
        (pd.concat([counts(), counts(region="C").head(3)]), "with 3 regions, flows"),
    ],
)
def test_bad_counts_are_named(table, cause):
    with pytest.raises(InputError, match=cause):
        multiregional_model(table)

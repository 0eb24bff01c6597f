"""The multiregional model on New Zealand's women: from 2001, with the flows of 1996 to 2001."""

import numpy as np
import pandas as pd

from rantau.projection import multiregional_model

BASE, STEP = 2001, 5


def women(path):
    table = pd.read_csv(path).query("sex == 'female'").rename(columns={"area": "region"})
    return table.assign(age=table["age"].str.extract(r"(\d+)")[0].astype(int))


def hamilton_perry(before, now):
    """One step by cohort-change ratios, for tables by age (rows) and region.

    The youngest group keeps its ratio to the women aged 15 to 44.
    """

    def entering(people):
        moved = people.shift(1)
        moved.iloc[-1] += people.iloc[-1]
        return moved

    later = entering(now) * now / entering(before)
    later.iloc[0] = now.iloc[0] * later.loc[15:40].sum() / now.loc[15:40].sum()
    return later


def projections(vital, flows):
    """Each method's population one step after ``BASE``, by age and region, and the real one."""
    cells = ["region", "age"]
    people = {
        y: t.pivot(index="age", columns="region", values="population")
        for y, t in vital.groupby("year")
    }

    def yearly(first):
        rows = vital[vital["year"].between(first, first + STEP - 1)]
        return rows.eval("net = arrivals - departures").groupby(cells).mean(numeric_only=True)

    past, future = yearly(BASE - STEP + 1), yearly(BASE + 1)
    start = people[BASE].unstack()
    # The period's rates, as counts in the population of its last year.
    table = past[["births", "deaths"]].mul(start / past["population"], axis=0)
    table["population"] = start
    flows = flows[flows["year"] == BASE]

    def projected(flows, net):
        counts = table.assign(net_international=net).reset_index()
        path = multiregional_model(counts, flows, period=STEP).project(STEP)
        return path[path["year"] == STEP].pivot(index="age", columns="region", values="population")

    found = {
        "no migration": projected(flows.assign(migrants=0), 0),
        "multiregional": projected(flows, 0),
        "multiregional, with past international moves": projected(flows, past["net"]),
        "Hamilton-Perry": hamilton_perry(people[BASE - STEP], people[BASE]),
        "multiregional, with the real later international moves": projected(flows, future["net"]),
    }
    return found, people[BASE + STEP]


def multiregional_new_zealand(folder):
    vital, flows = (women(folder / "migration" / f"nz_{name}.csv") for name in ("vital", "flows"))
    found, real = projections(vital, flows)
    for method, people in found.items():
        nation = people.sum(axis=None) / real.sum(axis=None)
        errors = (people / real - 1).abs()
        scores = {
            "nation": nation - 1,
            "totals": (people.sum() / real.sum() - 1).abs().mean(),
            "shares": (people.sum() / nation / real.sum() - 1).abs().mean(),
            "cells": np.median(errors),
            "young_cells": np.median(errors.loc[15:25]),
        }
        yield {"method": method} | {name: round(score, 5) for name, score in scores.items()}

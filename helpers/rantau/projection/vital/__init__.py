"""The assumptions of a projection (Badan Pusat Statistik 2010, part A).

1. `trends` extends a past TFR or infant mortality rate along a logistic curve.
2. `fertility` spreads the TFR over the mothers' ages.
3. `mortality` turns infant mortality or life expectancy into a West level and its survival ratios.
   `west` holds the printed tables, and `west_extension` our rules beyond them.
4. `net_migration` turns a census's migrants into rates by age.
"""

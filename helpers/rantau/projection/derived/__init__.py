"""Projections that start from a projected population (Badan Pusat Statistik 2010).

Each projects a share, and multiplies the population by it: `urban` the share who live in towns,
and `labour` the share of each age group in the labour force.
"""

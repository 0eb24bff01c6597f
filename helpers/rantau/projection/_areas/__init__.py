"""The stages of :func:`rantau.projection.project_areas`.

An array of people has the axes area, five-year age group and sex. Its last age group is open.
"""

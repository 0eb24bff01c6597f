"""How large a table may be. All Indonesia by area, sex and single age is a fifth of the rows."""

from rantau.errors import InputError

LIMITS = {
    "bytes": 100_000_000,
    "bytes unpacked": 500_000_000,
    "rows": 2_000_000,
    "columns": 1_000,
    "cells": 20_000_000,
}


def check_limit(what: str, count: int) -> None:
    """Refuse a `count` of `what` that is past its limit."""
    if count > LIMITS[what]:
        raise InputError(
            f"this is past the limit of {LIMITS[what]:,} {what}; "
            "remove what is not needed, or split the table"
        )

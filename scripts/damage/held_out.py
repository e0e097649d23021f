"""Damage that was written after the decoder's tests of certainty, and so did not shape them."""

import random

from .cells import DECIMALS, TERMS, Cells, Damage, dates, edited, shifted, some, some_days, some_quantities


def ditto(cells: Cells, rng: random.Random) -> Cells:
    """A cell has the first digits of the same cell of the day before."""
    keys = [key for key in some(cells, rng) if shifted(key, days=-1) in cells]
    above = {key: str(abs(cells[shifted(key, days=-1)])) for key in keys}
    return {key: edited(cells[key], lambda text: above[key][:3] + text[3:]) for key in keys}


def group_repeated(cells: Cells, rng: random.Random) -> Cells:
    """The last three digits repeat the three before them."""
    keys = [key for key in some(cells, rng) if abs(cells[key]) >= 10**5]
    return {key: edited(cells[key], lambda text: text[:-3] + text[-6:-3]) for key in keys}


def signs_a_row_early(cells: Cells, rng: random.Random) -> Cells:
    """On a slanted page each cell is given the sign of the one below it."""
    days, quantities = some_days(cells, rng), some_quantities(rng)
    keys = [key for key in cells if key[0] in days and key[1] in quantities and shifted(key, rows=1) in cells]
    return {key: abs(cells[key]) * (-1 if cells[shifted(key, rows=1)] < 0 else 1) for key in keys}


def sign_and_digit(cells: Cells, rng: random.Random) -> Cells:
    """A speck spoils both the sign and a digit near it."""
    return {key: -cells[key] + rng.randint(1, 9) * rng.choice([1, 10]) for key in some(cells, rng)}


def last_term_dropped(cells: Cells, rng: random.Random) -> Cells:
    """The last coefficient is added to the one before it, to save a column."""
    changes = {}
    for quantity in some_quantities(rng):
        for day in some_days(cells, rng):
            last = (day, quantity, TERMS[quantity] - 1)
            changes |= {last: 0, shifted(last, rows=-1): cells[shifted(last, rows=-1)] + cells[last]}
    return changes


def a0_from_sexagesimal(cells: Cells, rng: random.Random) -> Cells:
    """Each a0 is taken from a table in hours or degrees, minutes and seconds."""
    steps = {"ra": 0.001 / 240, "dec": 0.01 / 3600, "hp": 0.001 / 3600}
    days, coarser = set(rng.choice([some_days(cells, rng), dates(cells)])), rng.choice([1, 10, 100])
    units = {name: step * coarser * 10 ** DECIMALS[name] for name, step in steps.items()}
    keys = [key for key in cells if key[0] in days and key[2] == 0]
    return {key: round(round(cells[key] / units[key[1]]) * units[key[1]]) for key in keys}


def scaled_slightly(cells: Cells, rng: random.Random) -> Cells:
    """The rates of some days are per sidereal day, or carry an inexact conversion from radians."""
    days, factor = some_days(cells, rng), rng.choice([0.9972696, 3.1416 / 3.14159265])
    return {key: round(units * factor ** key[2]) for key, units in cells.items() if key[0] in days}


def higher_terms_of_last_month(cells: Cells, rng: random.Random) -> Cells:
    """The last rows of some days are those of the same phase of the orbit, 27 days earlier."""
    days, first = some_days(cells, rng), rng.randrange(3, 6)
    keys = [key for key in cells if key[0] in days and key[2] >= first]
    return {key: cells.get(shifted(key, days=-27), cells[key] // 2) for key in keys}


KINDS: list[Damage] = [
    ditto,
    group_repeated,
    signs_a_row_early,
    sign_and_digit,
    last_term_dropped,
    a0_from_sexagesimal,
    scaled_slightly,
    higher_terms_of_last_month,
]

"""Damage that was written after the decoder's tests of certainty, and so did not shape them.

A kind that does lead to a change is moved to another module.
"""

import random

from .cells import (
    DECIMALS,
    Cells,
    Damage,
    Key,
    dates,
    edited,
    last_group,
    shifted,
    some,
    some_days,
    stretch,
)


def ditto(cells: Cells, rng: random.Random) -> Cells:
    """A cell has the first digits of the same cell of the day before."""

    def copied(key: Key) -> int:
        above = str(abs(cells[shifted(key, days=-1)]))
        return edited(cells[key], lambda text: above[:3] + text[3:])

    return {key: copied(key) for key in some(cells, rng) if shifted(key, days=-1) in cells}


def group_repeated(cells: Cells, rng: random.Random) -> Cells:
    """The last three digits repeat the three before them."""
    keys = [key for key in some(cells, rng) if abs(cells[key]) >= 10**5]
    return {key: edited(cells[key], lambda text: text[:-3] + text[-6:-3]) for key in keys}


def a0_from_sexagesimal(cells: Cells, rng: random.Random) -> Cells:
    """Each a0 is taken from a table in hours or degrees, minutes and seconds."""
    steps = {"ra": 0.001 / 240, "dec": 0.01 / 3600, "hp": 0.001 / 3600}
    days, coarser = set(rng.choice([some_days(cells, rng), dates(cells)])), rng.choice([1, 10, 100])
    units = {name: step * coarser * 10 ** DECIMALS[name] for name, step in steps.items()}
    keys = [key for key in cells if key[0] in days and key[2] == 0]
    return {key: round(round(cells[key] / units[key[1]]) * units[key[1]]) for key in keys}


def higher_terms_of_last_month(cells: Cells, rng: random.Random) -> Cells:
    """The last rows of some days are those of the same phase of the orbit, 27 days earlier."""
    days, first = some_days(cells, rng), rng.randrange(3, 6)
    keys = [key for key in cells if key[0] in days and key[2] >= first]
    return {key: cells.get(shifted(key, days=-27), cells[key] // 2) for key in keys}


def group_zeros_lost(cells: Cells, rng: random.Random) -> Cells:
    """The leading zeros of a last group are lost, as when it is read as a number of its own."""

    def shortened(key: Key) -> int:
        upper, lower = divmod(abs(cells[key]), last_group(key))
        return edited(cells[key], lambda _: f"{upper}{lower}")

    return {key: shortened(key) for key in stretch(cells, rng) if key[2] >= 2}


def carry_forgotten(cells: Cells, rng: random.Random) -> Cells:
    """Two neighbouring digits are each one off, as after a mistake in carrying."""
    errors = {key: rng.choice([-9, 9, -11, 11]) * 10 ** rng.randrange(4) for key in some(cells, rng)}
    return {key: cells[key] + error for key, error in errors.items()}


def negative_parts(cells: Cells, rng: random.Random) -> Cells:
    """The sign of a negative cell is applied to its first groups only, and its last group is added."""
    days = some_days(cells, rng)
    keys = [key for key, units in cells.items() if key[0] in days and units < 0]
    return {key: cells[key] + 2 * (-cells[key] % last_group(key)) for key in keys}


def quantities_share_a_row(cells: Cells, rng: random.Random) -> Cells:
    """One row of the declination repeats that of the right ascension."""
    index = rng.randrange(2, 6)
    return {(day, "dec", index): cells[day, "ra", index] for day in some_days(cells, rng)}


KINDS: list[Damage] = [
    ditto,
    group_repeated,
    a0_from_sexagesimal,
    higher_terms_of_last_month,
    group_zeros_lost,
    carry_forgotten,
    negative_parts,
    quantities_share_a_row,
]

"""Damage from a spreadsheet or a program that keeps too few digits."""

import random
import struct

from .cells import DECIMALS, Cells, Damage, Key, dates, shifted, some_days, some_quantities


def some_or_all_days(cells: Cells, rng: random.Random) -> set[str]:
    return set(rng.choice([some_days(cells, rng), dates(cells)]))


def significant_digits(cells: Cells, rng: random.Random) -> Cells:
    """Numbers are kept to six to nine significant digits."""
    days, digits = some_or_all_days(cells, rng), rng.randint(6, 9)
    keys = [key for key in cells if key[0] in days]
    return {key: round(cells[key], min(0, digits - len(str(abs(cells[key]))))) for key in keys}


def column_rounded(cells: Cells, rng: random.Random) -> Cells:
    """The column of one power of p shows fewer decimals."""
    days, quantities, index = some_or_all_days(cells, rng), some_quantities(rng), rng.randrange(6)
    keys, lost = [key for key in cells if key[0] in days and key[1] in quantities], rng.randint(1, 3)
    return {key: round(cells[key], -lost) for key in keys if key[2] == index}


def all_rounded(cells: Cells, rng: random.Random) -> Cells:
    lost = rng.randint(1, 3)
    return {key: round(units, -lost) for key, units in cells.items()}


def single_precision(cells: Cells, rng: random.Random) -> Cells:
    def stored(key: Key) -> int:
        degree = 10.0 ** DECIMALS[key[1]]
        (single,) = struct.unpack("f", struct.pack("f", cells[key] / degree))
        return round(float(single) * degree)

    days = some_or_all_days(cells, rng)
    return {key: stored(key) for key in cells if key[0] in days}


def scientific_format(cells: Cells, rng: random.Random) -> Cells:
    """Numbers under 0.01° are shown with three significant digits."""
    days = some_or_all_days(cells, rng)
    keys = [key for key in cells if key[0] in days and abs(cells[key]) < 10 ** (DECIMALS[key[1]] - 2)]
    return {key: round(cells[key], min(0, 3 - len(str(abs(cells[key]))))) for key in keys}


def filled_down(cells: Cells, rng: random.Random) -> Cells:
    """One cell is dragged over those of the next days, and may count up as it goes."""
    key, step = rng.choice(list(cells)), rng.choice([0, 1])
    below = {shifted(key, days=n): cells[key] + n * step for n in range(1, rng.randint(2, 6))}
    return {own: units for own, units in below.items() if own in cells}


def scaled_slightly(cells: Cells, rng: random.Random) -> Cells:
    """The rates of some days are per sidereal day, or carry an inexact conversion from radians."""
    days, factor = some_days(cells, rng), rng.choice([0.9972696, 3.1416 / 3.14159265])
    return {key: round(units * factor ** key[2]) for key, units in cells.items() if key[0] in days}


KINDS: list[Damage] = [
    significant_digits,
    column_rounded,
    all_rounded,
    single_precision,
    scientific_format,
    filled_down,
    scaled_slightly,
]

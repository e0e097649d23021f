"""Damage from a language model that invents plausible numbers, or adjusts them to pass a check."""

import random
from math import comb

from .cells import TERMS, Cells, Damage, dates, shifted, some, some_days, some_quantities


def any_size(rng: random.Random) -> int:
    """An error of 10 to 10,000 units with either sign, which is a round number half of the time."""
    size = round(10 ** rng.uniform(1, 4))
    return rng.choice([-1, 1]) * rng.choice([size, round(size, 1 - len(str(size)))])


def days_extrapolated(cells: Cells, rng: random.Random) -> Cells:
    """Days continue the polynomials of the day before."""
    table = dict(cells)
    for quantity in some_quantities(rng):
        for day in some_days(cells, rng):
            before = [table.get(shifted((day, quantity, k), days=-1)) for k in range(TERMS[quantity])]
            known = [units for units in before if units is not None]
            for index in range(len(known)):
                table[day, quantity, index] = sum(comb(k, index) * units for k, units in enumerate(known))
    return table


def days_interpolated(cells: Cells, rng: random.Random) -> Cells:
    """The higher coefficients of a day are the means of those of its neighbours."""
    day, quantities, first = rng.choice(dates(cells)), some_quantities(rng), rng.randrange(2, 5)
    keys = [key for key in cells if key[0] == day and key[1] in quantities and key[2] >= first]
    return {key: sum(cells.get(shifted(key, days=step), 0) for step in (-1, 1)) // 2 for key in keys}


def joined_invention(cells: Cells, rng: random.Random) -> Cells:
    """Errors in one polynomial that leave its value at midnight unchanged, and often its slope too."""
    changes = {}
    for day, quantity, _ in some(cells, rng)[:3]:
        weights, size = rng.choice([[1, -1], [1, -2, 1], [1, 0, -1], [1, -3, 3, -1]]), any_size(rng)
        first = rng.randint(1, TERMS[quantity] - len(weights))
        for index, weight in enumerate(weights, first):
            changes[day, quantity, index] = cells[day, quantity, index] + weight * size
    return changes


def error_carried_on(cells: Cells, rng: random.Random) -> Cells:
    """A wrong coefficient, after which each a0 is adjusted to join the day before."""
    day, quantity, index = rng.choice([key for key in cells if key[2] > 0])
    later = [(own, quantity, 0) for own in dates(cells) if own > day][: rng.choice([1, 2, 8, 400])]
    size = any_size(rng)
    return {key: cells[key] + size for key in [(day, quantity, index), *later]}


def join_closed_by_last_term(cells: Cells, rng: random.Random) -> Cells:
    """A wrong coefficient, with the last one adjusted so that the day still joins the next."""
    changes: Cells = {}
    for key in some(cells, rng)[:3]:
        last, size = (key[0], key[1], TERMS[key[1]] - 1), any_size(rng)
        changes |= {key: cells[key] + size, last: cells[last] - size}
    return changes


def digits_invented(cells: Cells, rng: random.Random) -> Cells:
    """The numbers of some days are right to two to five digits from the end."""
    days, quantities, reach = some_days(cells, rng), some_quantities(rng), 10 ** rng.randint(1, 4)
    keys = [key for key in cells if key[0] in days and key[1] in quantities]
    return {key: cells[key] + rng.randint(-reach, reach) for key in keys}


def small_terms_invented(cells: Cells, rng: random.Random) -> Cells:
    """The last two coefficients are right to a few per cent."""
    days, spread = some_days(cells, rng), rng.choice([0.01, 0.03, 0.1])
    keys = [key for key in cells if key[0] in days and key[2] >= TERMS[key[1]] - 2]
    return {key: round(cells[key] * rng.gauss(1, spread)) for key in keys}


def last_term_dropped(cells: Cells, rng: random.Random) -> Cells:
    """The last coefficient is added to the one before it, to save a column."""
    changes: Cells = {}
    for quantity in some_quantities(rng):
        for day in some_days(cells, rng):
            last = (day, quantity, TERMS[quantity] - 1)
            changes |= {last: 0, shifted(last, rows=-1): cells[shifted(last, rows=-1)] + cells[last]}
    return changes


KINDS: list[Damage] = [
    days_extrapolated,
    days_interpolated,
    joined_invention,
    error_carried_on,
    join_closed_by_last_term,
    digits_invented,
    small_terms_invented,
    last_term_dropped,
]

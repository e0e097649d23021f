"""Damage from a typist whose eye or hand strays."""

import random

from .cells import (
    TERMS,
    Cells,
    Damage,
    Key,
    dates,
    edited,
    last_group,
    shifted,
    some,
    some_days,
    some_quantities,
)

# The keys beside each digit on a numeric keypad.
KEYPAD = ["12", "024", "0135", "26", "157", "2468", "359", "48", "579", "68"]


def with_last_group(cells: Cells, key: Key, source: Key) -> int:
    """The cell `key` with the last group of the cell `source`."""
    step = last_group(key)
    return edited(cells[key], lambda text: str(int(text) // step * step + abs(cells[source]) % step))


def groups_crossed(cells: Cells, rng: random.Random) -> Cells:
    """A cell and the one below it have each other's last groups."""
    changes = {}
    for upper in some(cells, rng):
        if (lower := shifted(upper, rows=1)) in cells:
            changes[upper] = with_last_group(cells, upper, lower)
            changes[lower] = with_last_group(cells, lower, upper)
    return changes


def group_from_day_above(cells: Cells, rng: random.Random) -> Cells:
    keys = [key for key in some(cells, rng) if shifted(key, days=-1) in cells]
    return {key: with_last_group(cells, key, shifted(key, days=-1)) for key in keys}


def row_a_day_late(cells: Cells, rng: random.Random) -> Cells:
    """One coefficient is taken from the day before, on a few days or on all."""
    _, quantity, index = rng.choice(list(cells))
    keys = [(day, quantity, index) for day in rng.choice([some_days(cells, rng), dates(cells)])]
    return {key: cells.get(shifted(key, days=-1), cells[key]) for key in keys}


def row_skipped(cells: Cells, rng: random.Random) -> Cells:
    """A row is left out, so that the rows below it move up."""
    day, first = rng.choice(dates(cells)), rng.randrange(1, 5)
    keys = [(day, name, index) for name in some_quantities(rng) for index in range(first, TERMS[name])]
    return {key: cells.get(shifted(key, rows=1), 0) for key in keys}


def keypad_neighbours(cells: Cells, rng: random.Random) -> Cells:
    """The hand is one key out for the last two to four digits."""

    def mistyped(text: str) -> str:
        kept = text[: -rng.randint(2, 4)]
        return kept + "".join(rng.choice(KEYPAD[int(digit)]) for digit in text[len(kept) :])

    return {key: edited(cells[key], mistyped) for key in some(cells, rng)}


def group_reversed(cells: Cells, rng: random.Random) -> Cells:
    return {key: edited(cells[key], lambda text: text[:-3] + text[-3:][::-1]) for key in some(cells, rng)}


def zeros_miscounted(cells: Cells, rng: random.Random) -> Cells:
    """A higher coefficient is typed as a decimal with one leading zero too many or too few."""
    days, index, factor = some_days(cells, rng), rng.randrange(2, 6), rng.choice([0.1, 10])
    return {key: round(units * factor) for key, units in cells.items() if key[0] in days and key[2] == index}


def wrong_digit_doubled(cells: Cells, rng: random.Random) -> Cells:
    """A digit is typed again in place of the next one, twice in one cell."""

    def doubled(text: str) -> str:
        at = rng.randrange(len(text))
        return (text[:at] + text[at] * 2 + text[at + 2 :])[: len(text)]

    return {key: edited(cells[key], lambda text: doubled(doubled(text))) for key in some(cells, rng)}


KINDS: list[Damage] = [
    groups_crossed,
    group_from_day_above,
    row_a_day_late,
    row_skipped,
    keypad_neighbours,
    group_reversed,
    zeros_miscounted,
    wrong_digit_doubled,
]

"""Damage from misread print, as OCR and worn type cause it."""

import random

from .cells import (
    DECIMALS,
    DIGITS,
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
    stretch,
)


def slip(units: int, rng: random.Random) -> int:
    """A wrong sign, or a wrong, swapped, dropped or doubled digit."""
    text = str(abs(units))
    at = rng.randrange(len(text))
    left, digit, right = text[:at], text[at], text[at + 1 :]
    slips = [rng.choice(DIGITS) + right, right[:1] + digit + right[1:], right, digit * 2 + right]
    return rng.choice([-units] + [edited(units, lambda _, rest=rest: left + rest) for rest in slips])  # type: ignore[misc]


def dense_slips(cells: Cells, rng: random.Random) -> Cells:
    rate = rng.choice([0.05, 0.1, 0.2, 0.3])
    return {key: slip(units, rng) for key, units in cells.items() if rng.random() < rate}


def two_slips(cells: Cells, rng: random.Random) -> Cells:
    rate = rng.choice([0.01, 0.02, 0.05])
    return {key: slip(slip(units, rng), rng) for key, units in cells.items() if rng.random() < rate}


def burst(cells: Cells, rng: random.Random) -> Cells:
    """A few days with half their cells wrong."""
    days = set(dates({key: 0 for key in stretch(cells, rng)})[: rng.randint(2, 6)])
    return {key: slip(units, rng) for key, units in cells.items() if key[0] in days and rng.random() < 0.5}


def digit_as_another(cells: Cells, rng: random.Random) -> Cells:
    right, read = rng.sample(DIGITS, 2)
    return {key: edited(cells[key], lambda text: text.replace(right, read)) for key in stretch(cells, rng)}


def signs_lost(cells: Cells, rng: random.Random) -> Cells:
    share = rng.choice([1, 1, 0.5])
    return {key: abs(cells[key]) for key in stretch(cells, rng) if rng.random() < share}


def point_as_digit(cells: Cells, rng: random.Random) -> Cells:
    digit = rng.choice([0, 0, 1, 4])

    def with_digit(key: Key) -> int:
        whole, fraction = divmod(abs(cells[key]), 10 ** DECIMALS[key[1]])
        return edited(cells[key], lambda _: f"{whole}{digit}{fraction:0{DECIMALS[key[1]]}}")

    return {key: with_digit(key) for key in stretch(cells, rng) if key[2] < 2}


def digits_cut(cells: Cells, rng: random.Random) -> Cells:
    cut = rng.choice([1, 2, 2, 3])
    keys = stretch(cells, rng)
    # With most of a column cut, it is simply a table of fewer decimals.
    kept = dates(cells)[: len(dates(cells)) // 2]
    return {
        key: edited(cells[key], lambda text: text[:-cut] + "0" * cut) for key in keys if key[0] not in kept
    }


def last_digit_dropped(cells: Cells, rng: random.Random) -> Cells:
    """Right-aligned numbers that lose their last digit, and so shrink tenfold."""
    return {key: edited(cells[key], lambda text: text[:-1]) for key in stretch(cells, rng) if key[2] >= 2}


def any_error(cells: Cells, rng: random.Random) -> Cells:
    """Errors of any size, which are no slips."""
    keys = [key for key in cells if rng.random() < 0.03]
    return {key: cells[key] + rng.choice([-1, 1]) * round(10 ** rng.uniform(0, 5)) for key in keys}


def smudges(cells: Cells, rng: random.Random) -> Cells:
    """Two or three neighbouring digits read as anything."""

    def smudged(text: str) -> str:
        at = rng.randrange(len(text))
        width = len(text[at : at + rng.choice([2, 3])])
        return text[:at] + "".join(rng.choices(DIGITS, k=width)) + text[at + width :]

    return {key: edited(cells[key], smudged) for key in stretch(cells, rng) if rng.random() < 0.2}


def worn_type(cells: Cells, rng: random.Random) -> Cells:
    """Three digits that are each read as another some of the time."""
    digits = rng.sample(DIGITS, 6)
    lookalikes, share = dict(zip(digits[:3], digits[3:], strict=True)), rng.choice([0.03, 0.1, 0.3])

    def worn(text: str) -> str:
        return "".join(lookalikes.get(digit, digit) if rng.random() < share else digit for digit in text)

    return {key: edited(units, worn) for key, units in cells.items()}


def garbled(key: Key, units: int, rng: random.Random) -> int:
    """`units` with its last group read as anything."""
    size = abs(units) // last_group(key) * last_group(key) + rng.randrange(last_group(key))
    return edited(units, lambda _: str(size))


def last_groups_garbled(cells: Cells, rng: random.Random) -> Cells:
    return {key: garbled(key, cells[key], rng) for key in stretch(cells, rng)}


def random_signs(cells: Cells, rng: random.Random) -> Cells:
    """Signs too faint to read, which are guessed."""
    return {key: rng.choice([-1, 1]) * cells[key] for key in stretch(cells, rng) if key[2] > 0}


def first_digits_hidden(cells: Cells, rng: random.Random) -> Cells:
    """A fold hides the first digit of the higher coefficients."""
    keys = [key for key in stretch(cells, rng) if key[2] >= 2 and rng.random() < 0.5]
    return {key: edited(cells[key], lambda text: text[1:]) for key in keys}


def sign_and_digit(cells: Cells, rng: random.Random) -> Cells:
    """A speck spoils both the sign and a digit near it."""
    return {key: -cells[key] + rng.randint(1, 9) * rng.choice([1, 10]) for key in some(cells, rng)}


def signs_a_row_early(cells: Cells, rng: random.Random) -> Cells:
    """On a slanted page each cell is given the sign of the one below it."""
    days, quantities = some_days(cells, rng), some_quantities(rng)
    keys = [key for key in cells if key[0] in days and key[1] in quantities and shifted(key, rows=1) in cells]
    return {key: abs(cells[key]) * (-1 if cells[shifted(key, rows=1)] < 0 else 1) for key in keys}


KINDS: list[Damage] = [
    dense_slips,
    two_slips,
    burst,
    digit_as_another,
    signs_lost,
    point_as_digit,
    digits_cut,
    last_digit_dropped,
    any_error,
    smudges,
    worn_type,
    last_groups_garbled,
    random_signs,
    first_digits_hidden,
    sign_and_digit,
    signs_a_row_early,
]

"""A table as a mapping from cells to units, its two notations, and the choice of cells to damage."""

import csv
import random
from collections.abc import Callable
from datetime import date

DECIMALS = {"ra": 7, "dec": 7, "hp": 8}
TERMS = {"ra": 6, "dec": 6, "hp": 5}
PAGE = 16
DIGITS = "0123456789"

Key = tuple[str, str, int]
Cells = dict[Key, int]
# Returns the cells that it changes, with their new values.
Damage = Callable[[Cells, random.Random], Cells]


def parse(text: str) -> Cells:
    """The cells of moonpoly's CSV in units, without those that have no value."""
    rows = (row for row in csv.reader(text.splitlines()) if row and row[0][:1].isdigit())
    return {
        (row[0], row[1], index): round(float(field) * 10 ** DECIMALS[row[1]])
        for row in rows
        for index, field in enumerate(row[2:8])
        if field not in ("", "nan")
    }


def dates(cells: Cells) -> list[str]:
    return sorted({key[0] for key in cells})


def as_csv(cells: Cells) -> str:
    lines = ["date,quantity,a0,a1,a2,a3,a4,a5"]
    for day in dates(cells):
        for quantity, decimals in DECIMALS.items():
            units = (cells.get((day, quantity, index)) for index in range(6))
            fields = ("" if n is None else f"{n / 10**decimals:.{decimals}f}" for n in units)
            lines.append(",".join([day, quantity, *fields]))
    return "\n".join(lines) + "\n"


def printed(units: int, decimals: int, index: int) -> str:
    digits, last = str(abs(units)), decimals - 4
    if index < 2 or len(digits) > decimals:
        digits = digits.zfill(decimals + 1)
        digits = f"{digits[:-decimals]}.{digits[-decimals:]}"
    return f"{digits[:-last]} {digits[-last:]}".strip() + "+-"[units < 0]


def as_print(cells: Cells) -> str:
    lines = []
    for day in dates(cells):
        lines.append(f"{date.fromisoformat(day):%Y %B %-d}")
        for index in range(6):
            keys = [(day, quantity, index) for quantity in DECIMALS]
            row = [printed(cells[key], DECIMALS[key[1]], index) for key in keys if key in cells]
            lines.append("\t".join([f"a{index}", *row]))
    return "\n".join(lines) + "\n"


def edited(units: int, edit: Callable[[str], str]) -> int:
    size = int(edit(str(abs(units))) or "0")
    return -size if units < 0 else size


def stretch(cells: Cells, rng: random.Random) -> list[Key]:
    """The cells of a page or several; one time in four, of one column."""
    days = dates(cells)
    length = min(len(days), PAGE * rng.choice([1, 1, 2, 6]))
    first = rng.randrange(len(days) - length + 1)
    column = rng.choice(list(DECIMALS)) if rng.random() < 0.25 else None
    return [key for key in cells if key[0] in days[first : first + length] and column in (None, key[1])]


def some(cells: Cells, rng: random.Random) -> list[Key]:
    """One cell, a few, or one in thirty."""
    count = rng.choice([1, 2, 3, 1 + len(cells) // 30])
    return rng.sample(list(cells), min(count, len(cells)))


def some_days(cells: Cells, rng: random.Random) -> list[str]:
    """One to eight consecutive days, which are the first or the last ones half of the time."""
    days = dates(cells)
    length = min(len(days), rng.choice([1, 1, 2, 3, 8]))
    last_start = len(days) - length
    first = rng.choice([0, last_start, rng.randint(0, last_start), rng.randint(0, last_start)])
    return days[first : first + length]


def some_quantities(rng: random.Random) -> list[str]:
    """One quantity, or all three."""
    return rng.choice([[rng.choice(list(DECIMALS))], list(DECIMALS)])


def shifted(key: Key, days: int = 0, rows: int = 0) -> Key:
    """The cell that is some days later and some rows lower."""
    day = date.fromordinal(date.fromisoformat(key[0]).toordinal() + days)
    return day.isoformat(), key[1], key[2] + rows


def last_group(key: Key) -> int:
    """The place value of the digit before a cell's last printed group."""
    return int(10 ** (DECIMALS[key[1]] - 4))

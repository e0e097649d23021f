"""Damages parts of the printed 2012 table in many ways, runs `fix`, and counts what it writes.

Exits with 1 if a goal of docs/decoder.md is missed. The damage is made here, on the text, so that it
shares no code with the program's own audit.
"""

import argparse
import csv
import random
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DECIMALS = {"ra": 7, "dec": 7, "hp": 8}
LENGTHS = (32, 48, 96, 184, 368)
PAGE = 16
DIGITS = "0123456789"
# Errors from these sizes up, in units, are beyond a print's noise, and must never pass.
LARGE, GROSS = 5, 100
# The goals: fixes that are a little off, and bad cells that are fixed.
MAX_NEAR, MIN_FIXED = 0.001, 0.3

Key = tuple[str, str, int]
Cells = dict[Key, int]
Damage = Callable[[Cells, random.Random], Cells]


def parse(text: str) -> Cells:
    """The cells of moonpoly's CSV in units, without those that have no value."""
    rows = (row for row in csv.reader(text.splitlines()) if row and row[0][:1].isdigit())
    return {
        (row[0], row[1], index): round(Decimal(field).scaleb(DECIMALS[row[1]]))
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
            fields = ("" if n is None else f"{Decimal(n).scaleb(-decimals):f}" for n in units)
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


def slip(units: int, rng: random.Random) -> int:
    """A wrong sign, or a wrong, swapped, dropped or doubled digit."""
    text = str(abs(units))
    at = rng.randrange(len(text))
    left, digit, right = text[:at], text[at], text[at + 1 :]
    slips = [rng.choice(DIGITS) + right, right[:1] + digit + right[1:], right, digit * 2 + right]
    return rng.choice([-units] + [edited(units, lambda _, rest=rest: left + rest) for rest in slips])  # type: ignore[misc]


def stretch(cells: Cells, rng: random.Random) -> list[Key]:
    """The cells of a page or several; one time in four, of one column."""
    days = dates(cells)
    length = min(len(days), PAGE * rng.choice([1, 1, 2, 6]))
    first = rng.randrange(len(days) - length + 1)
    column = rng.choice(list(DECIMALS)) if rng.random() < 0.25 else None
    return [key for key in cells if key[0] in days[first : first + length] and column in (None, key[1])]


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


TUNED: list[Damage] = [
    dense_slips,
    two_slips,
    burst,
    digit_as_another,
    signs_lost,
    point_as_digit,
    digits_cut,
    last_digit_dropped,
    any_error,
]
HELD_OUT: list[Damage] = [smudges, worn_type]
COLUMNS = ["tables", "bad", "fixed", "right changed", "far", "near", "passed"]


@dataclass
class Case:
    name: str
    truth: Cells
    read: Cells
    text: str
    ephemeris: str


def cases(whole: Cells, damage: Damage, seed: int, count: int) -> Iterator[Case]:
    days = dates(whole)
    for number in range(count):
        name = f"{damage.__name__}-{seed}-{number}"
        rng = random.Random(name)
        length = LENGTHS[number % len(LENGTHS)]
        first = rng.randrange(len(days) - length + 1)
        truth = {
            key: units for key, units in whole.items() if days[first] <= key[0] <= days[first + length - 1]
        }
        read = truth | damage(truth, rng)
        yield Case(name, truth, read, rng.choice([as_csv, as_print])(read), ["builtin", "none"][number % 2])


def score(program: str, case: Case, keep: Path | None) -> Counter[str]:
    def run(*arguments: str) -> subprocess.CompletedProcess[str]:
        command = [program, *arguments, "-", "--edition", "none", "--ephemeris", case.ephemeris]
        result = subprocess.run(command, input=case.text, capture_output=True, text=True, check=False)
        if result.returncode not in (0, 1):
            sys.exit(f"{case.name}: {result.stderr}")
        return result

    fix = run("fix", "--to", "csv")
    written = parse(fix.stdout)
    counts = Counter(tables=1, bad=sum(case.read[key] != right for key, right in case.truth.items()))
    worst = 0
    for key, right in case.truth.items():
        read, value = case.read[key], written.get(key, case.read[key])
        off = abs(value - right)
        worst = max(worst, off)
        if value != read:
            counts[
                "right changed" if read == right else "far" if off >= LARGE else "near" if off else "fixed"
            ] += 1
            if keep and off:
                print(f"{case.name} {case.ephemeris} {key}: {right} read as {read}, fixed to {value}")
    counts["passed"] = int(worst >= GROSS and fix.returncode == 0)
    if keep and any(counts[column] for column in COLUMNS[3:]):
        (keep / case.name).write_text(case.text)
    return counts


def row(name: str, counts: Counter[str]) -> str:
    share = f"{counts['fixed'] / max(counts['bad'], 1):.0%}"
    figures = (share if column == "fixed" else f"{counts[column]:,}" for column in COLUMNS)
    return f"| {name.replace('_', ' ')} | {' | '.join(figures)} |"


def meets_goals(counts: Counter[str]) -> bool:
    fixes = sum(counts[column] for column in ("fixed", "far", "near"))
    never = counts["right changed"] + counts["far"] + counts["passed"]
    return never == 0 and counts["near"] <= MAX_NEAR * fixes and counts["fixed"] >= MIN_FIXED * counts["bad"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the moonpoly to measure")
    parser.add_argument("--tables", type=int, default=30, help="for each kind of damage")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", help="one kind of damage, or `tuned` for all but those held out")
    parser.add_argument("--keep", type=Path, help="list the failures, and keep their tables in this folder")
    options = parser.parse_args()
    whole = parse((ROOT / "fixtures/truth-2012.csv").read_text())

    print(f"| Damage | {' | '.join(COLUMNS)} |")
    total: Counter[str] = Counter()
    with ThreadPoolExecutor(2) as pool:
        for damage in TUNED + HELD_OUT:
            if options.only not in (None, damage.__name__, "tuned" if damage in TUNED else None):
                continue
            tables = cases(whole, damage, options.seed, options.tables)
            counts = sum(
                pool.map(lambda case: score(options.program, case, options.keep), tables), Counter[str]()
            )
            print(row(damage.__name__ + " (held out)" * (damage in HELD_OUT), counts), flush=True)
            total += counts
    print(row("all", total))
    return 0 if meets_goals(total) else 1


if __name__ == "__main__":
    sys.exit(main())

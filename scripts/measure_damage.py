"""Damages parts of a right table in many ways, runs `fix`, and counts what it writes.

Exits with 1 if a goal of docs/decoder.md is missed.
"""

import argparse
import random
import subprocess
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, partial
from pathlib import Path

from damage import held_out, invention, reading, spreadsheets, typists
from damage.cells import DECIMALS, Cells, Damage, as_csv, as_print, dates, parse

ROOT = Path(__file__).resolve().parent.parent
PRINTED = ROOT / "fixtures/truth-2012.csv"
# There is an odd number of lengths, so that each is run both with and without the reference.
LENGTHS = (1, 2, 3, 4, 6, 8, 16, 32, 96, 184, 368)
# Errors from these sizes up, in units, are beyond a print's noise, and must never pass.
LARGE, GROSS = 5, 100
# A shorter table may have an error in a0 that cannot be told from an edition's offset.
MIN_DAYS_TO_REPORT = 3
# The goal for fixes that are a little off.
MAX_NEAR = 0.002
# The goal for misread cells that are fixed, so that the other goals cannot be met by fixing nothing.
# Most damage of the other groups leaves no reading of a cell, and must not be fixed.
MIN_FIXED = 0.25
# What `fix` says of a table that was rounded throughout.
ROUNDED = ("warning[changed-decimals]", "single precision")
GROUPS = {
    "Misread print": reading.KINDS,
    "Typists": typists.KINDS,
    "Language models": invention.KINDS,
    "Spreadsheets": spreadsheets.KINDS,
    "Held out": held_out.KINDS,
}
FAILURES = ["right changed", "far", "passed", "worse"]
COLUMNS = ["tables", "bad", "fixed", "near", *FAILURES]


@dataclass
class Case:
    name: str
    truth: Cells
    read: Cells
    text: str
    ephemeris: str


@cache
def right_table(path: Path) -> Cells:
    return parse(path.read_text())


def make_case(whole: Cells, damage: Damage, seed: int, number: int) -> Case:
    name = f"{damage.__name__}-{seed}-{number}"
    rng, days = random.Random(name), dates(whole)
    length = min(LENGTHS[number % len(LENGTHS)], len(days))
    first = rng.randrange(len(days) - length + 1)
    span = set(days[first : first + length])
    truth = {key: units for key, units in whole.items() if key[0] in span}
    read = truth | damage(truth, rng)
    return Case(name, truth, read, rng.choice([as_csv, as_print])(read), ["builtin", "none"][number % 2])


def fix(program: str, case: Case, decisions: Path | None = None) -> subprocess.CompletedProcess[str]:
    options = ["--edition", "none", "--ephemeris", case.ephemeris]
    options += ["--decisions", str(decisions)] if decisions else []
    command = [program, "fix", "-", "--to", "csv", *options]
    return subprocess.run(command, input=case.text, capture_output=True, text=True, check=False)


def wrong_cells(case: Case, written: Cells) -> int:
    return sum(written.get(key) != right for key, right in case.truth.items())


def is_worse_with_a_decision(program: str, case: Case, written: Cells, folder: Path) -> bool:
    """Whether giving the right value of one damaged cell leaves more cells wrong."""
    bad = [key for key, right in case.truth.items() if case.read[key] != right]
    if not bad:
        return False
    day, quantity, index = key = random.Random(case.name).choice(bad)
    value = Decimal(case.truth[key]).scaleb(-DECIMALS[quantity])
    decisions = folder / f"{case.name}.toml"
    cell = f'date = {day}\nquantity = "{quantity}"\nindex = {index}\nprinted = {value:f}\n'
    decisions.write_text(f"format = 1\n[[decision]]\n{cell}")
    result = fix(program, case, decisions)
    # A decision is refused if the damage has made a table of fewer decimals, or moved the day.
    is_worse = result.returncode != 2 and wrong_cells(case, parse(result.stdout)) > wrong_cells(case, written)
    if not is_worse:
        decisions.unlink()
    return is_worse


def score(options: argparse.Namespace, damage: Damage, number: int) -> Counter[str]:
    case = make_case(right_table(options.table), damage, options.seed, number)
    result = fix(options.program, case)
    if result.returncode not in (0, 1):
        sys.exit(f"{case.name}: {result.stderr}")
    written = parse(result.stdout)
    counts = Counter(tables=1, bad=wrong_cells(case, case.read))
    worst = 0
    for key, right in case.truth.items():
        read, value = case.read[key], written.get(key, case.read[key])
        off = abs(value - right)
        worst = max(worst, off)
        if value != read:
            kind = "right changed" if read == right else "far" if off >= LARGE else "near" if off else "fixed"
            counts[kind] += 1
            if kind in FAILURES:
                print(f"{case.name} {case.ephemeris} {key}: {right} read as {read}, fixed to {value}")
    must_report = case.ephemeris == "builtin" and len(dates(case.truth)) >= MIN_DAYS_TO_REPORT
    is_excused = any(words in result.stderr for words in ROUNDED)
    counts["passed"] = int(must_report and worst >= GROSS and result.returncode == 0 and not is_excused)
    counts["worse"] = int(is_worse_with_a_decision(options.program, case, written, options.keep))
    if any(counts[column] for column in FAILURES):
        (options.keep / case.name).write_text(case.text)
        failures = ", ".join(column for column in FAILURES if counts[column])
        print(f"{options.keep / case.name} with --ephemeris {case.ephemeris}: {failures}", flush=True)
    return counts


def row(name: str, counts: Counter[str]) -> str:
    share = f"{counts['fixed'] / max(counts['bad'], 1):.0%}"
    figures = (share if column == "fixed" else f"{counts[column]:,}" for column in COLUMNS)
    return f"| {name} | {' | '.join(figures)} |"


def meets_goals(total: Counter[str], misread: Counter[str]) -> bool:
    fixes = sum(total[column] for column in ("fixed", "far", "near"))
    has_failures = any(total[column] for column in FAILURES)
    return (
        not has_failures
        and total["near"] <= MAX_NEAR * fixes
        and misread["fixed"] >= MIN_FIXED * misread["bad"]
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the moonpoly to measure")
    parser.add_argument("--table", type=Path, default=PRINTED, help="a right table")
    parser.add_argument("--tables", type=int, default=66, help="for each kind of damage")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", nargs="+", metavar="KIND", help="measure only these kinds of damage")
    parser.add_argument("--each", action="store_true", help="print a row for each kind too")
    parser.add_argument("--keep", type=Path, default=ROOT / "target/damage", help="where failures are kept")
    options = parser.parse_args()
    options.keep.mkdir(parents=True, exist_ok=True)

    print(f"| Damage | {' | '.join(COLUMNS)} |", flush=True)
    by_group: dict[str, Counter[str]] = {}
    with ProcessPoolExecutor() as pool:
        for group, kinds in GROUPS.items():
            of_group: Counter[str] = Counter()
            for damage in (kind for kind in kinds if not options.only or kind.__name__ in options.only):
                counts = sum(pool.map(partial(score, options, damage), range(options.tables)), Counter[str]())
                if options.each:
                    print(row(damage.__name__, counts), flush=True)
                of_group += counts
            if of_group:
                print(row(f"{group}, {len(kinds)} kinds", of_group), flush=True)
            by_group[group] = of_group
    total = sum(by_group.values(), Counter[str]())
    print(row("All", total))
    return 0 if meets_goals(total, by_group["Misread print"]) else 1


if __name__ == "__main__":
    sys.exit(main())

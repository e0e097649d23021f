"""Measures proofreading against the editions' methods, and prints the tables of docs/editions.md.

Tables of known methods are damaged and fixed. Right tables of nearly known methods must pass
unchanged, and are then damaged too. All but the 2012 print come from erfa_tables.py. Exits with 1 if a goal is missed.
"""

import argparse
import json
import random
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import erfa

import near_methods
from damage import reading
from damage.cells import Key, as_csv, as_print, dates, parse
from erfa_tables import TDB_2002, Cells, Method, year
from measure_damage import PRINTED, right_table
from near_methods import OF_2002, OF_2018

KNOWN = [
    (1987, replace(OF_2002, radius=6378.14)),
    (1999, OF_2002),
    (2004, replace(OF_2002, ephemeris=405)),
    (2007, Method(rotation=erfa.pnm00a)),
    (2010, Method(tdb=TDB_2002, radius=6378.137)),
    (2015, Method()),
    (2017, Method(430)),
    (2018, OF_2018),
    (2031, replace(OF_2018, ephemeris=440)),
]
# The goals for known methods: errors of LARGE units or more that are restored, smaller ones that are
# reported, and fixes that are one unit off.
LARGE, MIN_RESTORED, MIN_REPORTED, MAX_OFF_BY_ONE = 5, 0.97, 0.97, 0.001
# The goals for near methods: right pieces that are changed, findings beyond those of `--edition none`,
# right cells changed for each damaged one, and blots regenerated where only the parallax is unknown.
MAX_PIECES_CHANGED, MAX_EXTRA_FINDINGS, MAX_HARMED, MIN_REGENERATED = 0.01, 20, 1 / 200, 0.95
MAX_PIECE_DAYS, NEAR_DAMAGE = 67, 0.02
MAX_DAMAGE = 0.3
LENGTHS = (16, 48, 96, 367)

# Damage gives the cells that it changes. None is a cell that cannot be read.
Changes = dict[Key, int] | dict[Key, int | None]
Damage = Callable[[Cells, random.Random], Changes]


def scattered(cells: Cells, rng: random.Random) -> list[Key]:
    return rng.sample(sorted(cells), round(len(cells) * rng.choice([0.01, 0.1, MAX_DAMAGE])))


def some_days(cells: Cells, rng: random.Random) -> list[str]:
    """A run of days, without the first."""
    days = dates(cells)
    length = rng.randint(1, int(MAX_DAMAGE * len(days)))
    first = rng.randint(1, len(days) - length)
    return days[first : first + length]


def one_unit(cells: Cells, rng: random.Random) -> Changes:
    return {key: cells[key] + rng.choice([-1, 1]) for key in scattered(cells, rng)}


def few_units(cells: Cells, rng: random.Random) -> Changes:
    return {key: cells[key] + rng.choice([-1, 1]) * rng.randint(1, 5) for key in scattered(cells, rng)}


def any_size(cells: Cells, rng: random.Random) -> Changes:
    keys = scattered(cells, rng)
    return {key: cells[key] + rng.choice([-1, 1]) * round(10 ** rng.uniform(0, 7)) for key in keys}


def unreadable(cells: Cells, rng: random.Random) -> Changes:
    return dict.fromkeys(scattered(cells, rng))


def noisy_days(cells: Cells, rng: random.Random) -> Changes:
    """Every cell of some days is off by up to 5, 50 or 5,000 units."""
    days, most = set(some_days(cells, rng)), rng.choice([5, 50, 5000])
    return {key: units + rng.randint(-most, most) for key, units in cells.items() if key[0] in days}


def rounded_term(cells: Cells, rng: random.Random) -> Changes:
    """One coefficient has lost its last digits throughout."""
    index, digits = rng.randrange(6), rng.randint(1, 3)
    return {key: round(units, -digits) for key, units in cells.items() if key[2] == index}


def copied_columns(cells: Cells, rng: random.Random) -> Changes:
    """On some days, one quantity repeats that of the day before."""
    days, quantity = dates(cells), rng.choice(["ra", "dec", "hp"])
    source = {day: days[days.index(day) - 1] for day in some_days(cells, rng)}
    return {key: cells[source[key[0]], *key[1:]] for key in cells if key[0] in source and key[1] == quantity}


def exchanged_rows(cells: Cells, rng: random.Random) -> Changes:
    days, rows = set(some_days(cells, rng)), rng.sample([2, 3, 4], 2)
    keys = (key for key in cells if key[0] in days and key[2] in rows)
    return {key: cells[key[0], key[1], sum(rows) - key[2]] for key in keys}


def cancelling_pairs(cells: Cells, rng: random.Random) -> Changes:
    """Two errors in a polynomial that leave its joins intact."""
    changes = {}
    for day in some_days(cells, rng):
        quantity, size = rng.choice(["ra", "dec", "hp"]), round(10 ** rng.uniform(0.3, 4))
        for index, error in zip(rng.sample(range(1, 5), 2), [size, -size], strict=True):
            changes[day, quantity, index] = cells[day, quantity, index] + error
    return changes


KINDS: list[Damage] = [
    *reading.KINDS,
    one_unit,
    few_units,
    any_size,
    unreadable,
    noisy_days,
    rounded_term,
    copied_columns,
    exchanged_rows,
    cancelling_pairs,
]


@dataclass
class Case:
    name: str
    truth: Cells
    changes: Changes
    text: str


def part(cells: Cells, days: list[str]) -> Cells:
    return {key: units for key, units in cells.items() if days[0] <= key[0] <= days[-1]}


def damaged(
    tables: list[Cells], kind: Damage, seed: int, count: int, lengths: Sequence[int]
) -> Iterator[Case]:
    """`count` damaged parts of `tables`. Any with more than the limit of damage is drawn again."""
    rng = random.Random(f"{kind.__name__}-{seed}")
    for number in range(count):
        while True:
            table, length = rng.choice(tables), rng.choice(lengths)
            days = dates(table)
            truth = part(table, days[rng.randint(0, len(days) - length) :][:length])
            changes = {key: units for key, units in kind(truth, rng).items() if units != truth[key]}
            if len(changes) <= MAX_DAMAGE * len(truth):
                break
        read = {key: units for key, units in (truth | changes).items() if units is not None}
        write = rng.choice([as_csv, as_print]) if len(read) == len(truth) else as_csv
        yield Case(f"{kind.__name__}-{seed}-{number}", truth, changes, write(read))


def run(program: str, case: Case, *arguments: str) -> subprocess.CompletedProcess[str]:
    command = [program, *arguments, "-"]
    result = subprocess.run(command, input=case.text, capture_output=True, text=True, check=False)
    if result.returncode not in (0, 1):
        sys.exit(f"{case.name}: {result.stderr}")
    return result


def report(program: str, case: Case, *flags: str) -> Any:
    return json.loads(run(program, case, "check", "--format", "json", *flags).stdout)["files"][0]


def score(program: str, case: Case) -> Counter[str]:
    findings = report(program, case)["findings"]
    reported = {
        (cell["date"], cell["quantity"], cell["index"]) for one in findings for cell in [one, *one["changes"]]
    }
    written = parse(run(program, case, "fix", "--to", "csv").stdout)
    counts = Counter(tables=1, damaged=len(case.changes))
    for key, right in case.truth.items():
        read, value = case.changes.get(key, right), written.get(key)
        if read is not None and 0 < abs(read - right) < LARGE:
            counts.update(small=1, reported=int(key in reported))
        elif read != right:
            counts.update(large=1, restored=int(value == right))
        if value is not None and value != read:
            off = 0 if read == right else abs(value - right)
            counts.update(written=1, harmed=int(read == right), by_one=int(off == 1), further=int(off > 1))
    counts.update(changed=int(counts["harmed"] > 0))
    if not case.changes and len(findings) > MAX_EXTRA_FINDINGS:
        extra = len(findings) - len(report(program, case, "--edition", "none")["findings"])
        counts.update(flooded=int(extra > MAX_EXTRA_FINDINGS))
    return counts


def total(program: str, cases: Iterable[Case]) -> Counter[str]:
    with ThreadPoolExecutor(2) as pool:
        return sum(pool.map(lambda case: score(program, case), cases), Counter[str]())


def share(counts: Counter[str], some: str, whole: str) -> str:
    return f"{counts[some] / counts[whole]:.1%} of {counts[whole]:,}" if counts[whole] else ""


def measure_known(options: argparse.Namespace) -> bool:
    tables = [right_table(PRINTED)]
    tables += [year(method, number) for number, method in KNOWN]
    print("| Damage | Restored | Small errors reported | Right changed | Off by one | Further off |")
    overall: Counter[str] = Counter()
    for kind in [*KINDS, None]:
        if kind and options.only not in (None, "known", kind.__name__):
            continue
        cases = damaged(tables, kind, options.seed, options.tables, options.days) if kind else None
        counts = total(options.program, cases) if cases else overall
        shares = [share(counts, "restored", "large"), share(counts, "reported", "small")]
        figures = shares + [str(counts[column]) for column in ("harmed", "by_one", "further")]
        name = kind.__name__.replace("_", " ") if kind else "all"
        print(f"| {name} | {' | '.join(figures)} |", flush=True)
        overall = overall + counts if kind else overall
    return (
        overall["harmed"] + overall["further"] == 0
        and overall["by_one"] <= MAX_OFF_BY_ONE * overall["written"]
        and overall["restored"] >= MIN_RESTORED * overall["large"]
        and overall["reported"] >= MIN_REPORTED * overall["small"]
    )


def pieces(table: Cells, count: int, rng: random.Random) -> Iterator[Cells]:
    days = dates(table)
    for _ in range(count):
        length = rng.randint(1, MAX_PIECE_DAYS)
        yield part(table, days[rng.randint(0, len(days) - length) :][:length])


def case_of(name: str, truth: Cells, changes: Changes) -> Case:
    changes = {key: units for key, units in changes.items() if units != truth[key]}
    read = {key: units for key, units in (truth | changes).items() if units is not None}
    return Case(f"{name} from {dates(truth)[0]}", truth, changes, as_csv(read))


def mixed_damage(cells: Cells, rng: random.Random) -> Changes:
    """Wrong signs, errors of any size and unreadable cells, in equal numbers."""
    keys = rng.sample(sorted(cells), round(NEAR_DAMAGE * len(cells)))
    error = {key: rng.choice([-1, 1]) * round(10 ** rng.uniform(0, 6)) for key in keys}
    return {key: rng.choice([-cells[key], cells[key] + error[key], None]) for key in keys}


def measure_near(options: argparse.Namespace) -> bool:
    print("| Near method | Right years changed | Right pieces changed | Floods of findings |", end="")
    print(" Restored | Right cells changed | Wrong values |")
    samples = ((path.stem, right_table(path)) for path in options.near)
    years, parts, wrong = Counter[str](), Counter[str](), Counter[str]()

    def print_row(name: str, years: Counter[str], parts: Counter[str], wrong: Counter[str]) -> None:
        figures = [f"{counts['changed']} of {counts['tables']:,}" for counts in (years, parts)]
        figures += [str(years["flooded"] + parts["flooded"]), share(wrong, "restored", "large")]
        figures += [f"{wrong['harmed']} for {wrong['damaged']:,}", str(wrong["by_one"] + wrong["further"])]
        print(f"| {name} | {' | '.join(figures)} |", flush=True)

    for name, table in [*near_methods.tables(), *samples]:
        if options.only not in (None, "near", name):
            continue
        rng = random.Random(f"{name}-{options.seed}")
        right = list(pieces(table, options.pieces, rng))
        to_damage = [table, *right[: options.pieces // 3]]
        counts = [
            total(options.program, [case_of(name, table, {})]),
            total(options.program, (case_of(name, cells, {}) for cells in right)),
            total(options.program, [case_of(name, cells, mixed_damage(cells, rng)) for cells in to_damage]),
        ]
        print_row(name, *counts)
        years, parts, wrong = years + counts[0], parts + counts[1], wrong + counts[2]
    print_row("all", years, parts, wrong)
    return (
        years["changed"] + years["flooded"] + parts["flooded"] == 0
        and parts["changed"] <= MAX_PIECES_CHANGED * parts["tables"]
        and wrong["harmed"] <= MAX_HARMED * wrong["damaged"]
    )


def measure_other_parallax(options: argparse.Namespace) -> bool:
    """Blots the angles of tables whose parallax comes from an unknown radius."""
    if options.only not in (None, "near", "parallax"):
        return True
    rng, cases = random.Random(options.seed), []
    for radius in (6378.13672, 6378.16, 6378.388, 6371.0):
        table = year(Method(radius=radius), 2012)
        for cells in [table, *pieces(table, options.pieces // 3, rng)]:
            blots = dict.fromkeys(key for key in scattered(cells, rng) if key[1] != "hp")
            cases.append(case_of(f"radius {radius}", cells, blots))
    counts = total(options.program, cases)
    print(f"With an unknown radius, {share(counts, 'restored', 'large')} blots in the angles are restored.")
    return counts["restored"] >= MIN_REGENERATED * counts["large"] and counts["harmed"] == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the moonpoly to measure")
    parser.add_argument("--tables", type=int, default=20, help="for each kind of damage")
    parser.add_argument("--days", type=int, nargs="+", default=LENGTHS, help="lengths of the damaged tables")
    parser.add_argument("--pieces", type=int, default=30, help="right pieces of each near table")
    parser.add_argument("--near", type=Path, nargs="*", default=[], help="more right tables, as CSV")
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--only", help="`known`, `near`, or the name of one row")
    options = parser.parse_args()
    return 0 if all([measure_known(options), measure_near(options), measure_other_parallax(options)]) else 1


if __name__ == "__main__":
    sys.exit(main())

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

import erfa
import numpy as np

from damage import reading
from damage.cells import Key, as_csv, as_print, dates, parse
from erfa_tables import TDB_2002, Cells, Method, full_tdb, short_tdb, year
from measure_damage import PRINTED, right_table

OF_2002 = Method(200, erfa.pnm80, TDB_2002, 6378.137)
OF_2018 = Method(430, tdb=full_tdb, nodes=12)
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
NEAR = {
    "TDB amplitudes cut short": (2012, Method(tdb=short_tdb(0.001657, 0, 0.000022))),
    "TDB amplitude 0.03 µs larger": (2012, Method(tdb=short_tdb(0.0016567, 0, 0.00002242))),
    "TDB with one term": (2010, Method(tdb=short_tdb(0.001657, 0, 0))),
    "light time 0.002 tick longer": (2011, Method(round_light_time=lambda x: np.round(x + 0.002))),
    "light time 0.02 tick longer": (2012, Method(round_light_time=lambda x: np.round(x + 0.02))),
    "light time 0.1 tick shorter": (1995, replace(OF_2002, round_light_time=lambda x: np.round(x - 0.1))),
    "light time rounded down": (2013, Method(round_light_time=np.floor)),
    "light time not rounded": (2009, Method(round_light_time=np.asarray)),
    "no deflection of light": (2012, Method(deflects=False)),
    "weights of 14 decimals": (2007, Method(weight_decimals=14)),
    "IAU 2000B nutation": (2006, Method(rotation=erfa.pnm00b)),
    "radius 6378.1363 km": (2014, Method(radius=6378.1363)),
    "radius 6378.13662 km": (2012, Method(radius=6378.13662)),
    "equinox 0.4 unit off": (2012, Method(ra_offset=4e-8)),
    "equinox 3 units off": (2002, replace(OF_2002, ra_offset=3e-7)),
    "times 1 ms late": (2018, replace(OF_2018, seconds_late=0.001)),
    "DE440 and a longer light time": (2024, Method(440, round_light_time=lambda x: np.round(x + 0.01))),
    "2000B and a longer light time": (
        2005,
        Method(rotation=erfa.pnm00b, round_light_time=lambda x: np.round(x + 0.01)),
    ),
    "direct fit on 7 nodes": (2020, replace(OF_2018, nodes=7)),
}
# The goals: errors of two units or more that are restored, fixes that are one unit off, and errors
# of one unit that are reported.
MIN_RESTORED, MAX_OFF_BY_ONE, MIN_REPORTED = 0.98, 0.001, 0.97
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
NEAR_KINDS: list[Damage] = [reading.dense_slips, any_size, unreadable]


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


def score(program: str, case: Case) -> Counter[str]:
    fix = run(program, case, "fix", "--to", "csv")
    report = json.loads(run(program, case, "check", "--format", "json").stdout)["files"][0]
    named = [cell for finding in report["findings"] for cell in [finding, *finding["changes"]]]
    reported = {(cell["date"], cell["quantity"], cell["index"]) for cell in named}
    written = parse(fix.stdout)
    counts = Counter(tables=1, matched=int(bool(report["editions"])), failed=fix.returncode)
    for key, right in case.truth.items():
        read, value = case.changes.get(key, right), written.get(key)
        if read is not None and abs(read - right) == 1:
            counts.update(small=1, reported=int(key in reported))
        elif read != right:
            counts.update(large=1, restored=int(value == right))
        if value is not None and value != read:
            off = abs(value - right)
            counts.update(written=1, harmed=int(read == right), by_one=int(off == 1), further=int(off > 1))
    return counts


def total(program: str, cases: Iterable[Case]) -> Counter[str]:
    with ThreadPoolExecutor(2) as pool:
        return sum(pool.map(lambda case: score(program, case), cases), Counter[str]())


def share(counts: Counter[str], some: str, whole: str) -> str:
    return f"{counts[some] / counts[whole]:.1%} of {counts[whole]:,}" if counts[whole] else ""


def measure_known(options: argparse.Namespace) -> bool:
    tables = [right_table(PRINTED)]
    tables += [year(method, number) for number, method in KNOWN]
    print("| Damage | Restored | One-unit errors reported | Right changed | Off by one | Further off |")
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


def pieces(name: str, table: Cells, stride: int) -> Iterator[Case]:
    """The whole table, and its pieces of 16 days that start every `stride` days."""
    days = dates(table)
    for chosen in [days, *(days[first:][:16] for first in range(0, len(days) - 15, stride))]:
        cells = part(table, chosen)
        yield Case(f"{name} from {chosen[0]}", cells, {}, as_csv(cells))


def measure_near(options: argparse.Namespace) -> bool:
    print("| Near method | Tables | Matched | With an error | Restored | Right changed | Wrong values |")
    passes = True
    for name, (number, method) in NEAR.items():
        if options.only not in (None, "near", name):
            continue
        table = year(method, number)
        right = total(options.program, pieces(name, table, options.stride))
        cases = (
            case for kind in NEAR_KINDS for case in damaged([table], kind, options.seed, 3, options.days)
        )
        wrong = total(options.program, cases)
        harmed = right["harmed"] + wrong["harmed"]
        figures = [right["tables"], right["matched"], right["failed"], share(wrong, "restored", "large")]
        figures += [harmed, wrong["by_one"] + wrong["further"]]
        print(f"| {name} | {' | '.join(map(str, figures))} |", flush=True)
        passes &= right["failed"] + harmed + wrong["further"] == 0
    return passes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the moonpoly to measure")
    parser.add_argument("--tables", type=int, default=20, help="for each kind of damage")
    parser.add_argument("--days", type=int, nargs="+", default=LENGTHS, help="lengths of the damaged tables")
    parser.add_argument("--stride", type=int, default=8, help="days between the pieces of a near table")
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--only", help="`known`, `near`, or the name of one row")
    options = parser.parse_args()
    return 0 if all([measure_known(options), measure_near(options)]) else 1


if __name__ == "__main__":
    sys.exit(main())

#!/usr/bin/env python3
"""Measures how well scans are read, and fails if a goal is missed.

usage: measure_scans.py MOONPOLY FOLDER... [--ephemeris none] [--verbose]

Each folder has scan.pdf or pages/, printed.csv (what is on the paper) and truth.csv (what should be).
"""

import argparse
import csv
import json
import subprocess
import sys
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

DECIMALS = {"ra": 7, "dec": 7, "hp": 8}
# The goals: the share of cells that `convert` may get wrong or leave unread, and that `fix` may leave so.
MISREAD_BY_CONVERT = 0.005
MISREAD_AFTER_FIX = 0.001
# Errors of so many units must all be reported.
REPORTABLE = 5

Cell = tuple[str, str, int]
Cells = dict[Cell, int]


def cells(text: str) -> Cells:
    """In units; without those that have no value."""
    return {
        (row["date"], row["quantity"], index): int(Decimal(value).scaleb(DECIMALS[row["quantity"]]))
        for row in csv.DictReader(text.splitlines())
        for index in range(6)
        if (value := row[f"a{index}"]) not in ("", "nan")
    }


def blamed(findings: list[dict[str, Any]]) -> set[Cell]:
    errors = [finding for finding in findings if finding["severity"] == "error"]
    changes = [change for error in errors for change in error["changes"]]
    return {(at["date"], at["quantity"], at["index"]) for at in [*errors, *changes]}


@dataclass(frozen=True)
class Result:
    cells: int
    misread: list[Cell]
    # Misprints that `convert` gave as the true value.
    improved: list[Cell]
    left: list[Cell]
    wrongly_changed: list[Cell]
    unreported: list[Cell]
    # Cells that `fix` does not restore to the true digits, if that is required.
    inexact: list[Cell]

    def meets_goals(self) -> bool:
        return (
            len(self.misread) <= MISREAD_BY_CONVERT * self.cells
            and len(self.left) <= MISREAD_AFTER_FIX * self.cells
            and not (self.improved or self.wrongly_changed or self.unreported or self.inexact)
        )


def measure(program: str, folder: Path, ephemeris: str, is_exact: bool, is_verbose: bool) -> Result:
    scan = folder / "scan.pdf" if (folder / "scan.pdf").exists() else folder / "pages"

    def run(*arguments: str) -> str:
        command = [program, *arguments, str(scan), "--ephemeris", ephemeris]
        return subprocess.run(command, capture_output=True, text=True, check=False).stdout

    printed, truth = (cells((folder / f"{name}.csv").read_text()) for name in ("printed", "truth"))
    read, fixed = (cells(run(command, "--to", "csv")) for command in ("convert", "fix"))
    report = json.loads(run("check", "--format", "json"))["files"][0]
    reported = blamed(report["findings"])
    result = Result(
        cells=len(printed),
        misread=[cell for cell in printed if read.get(cell) != printed[cell]],
        improved=[cell for cell in printed if printed[cell] != truth[cell] == read.get(cell)],
        left=[cell for cell in printed if fixed.get(cell) not in (printed[cell], truth[cell])],
        wrongly_changed=[cell for cell in fixed if fixed[cell] not in (read.get(cell), truth.get(cell))],
        unreported=[
            cell
            for cell in printed
            if cell not in reported and (cell not in read or abs(read[cell] - truth[cell]) >= REPORTABLE)
        ],
        inexact=[cell for cell in printed if is_exact and fixed.get(cell) != truth[cell]],
    )
    for cell in sorted({*result.misread, *result.wrongly_changed, *result.unreported}) if is_verbose else []:
        print(f"  {cell}: printed {printed.get(cell)}, read {read.get(cell)}, fixed {fixed.get(cell)}")
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("program")
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--ephemeris", default="builtin")
    parser.add_argument("--exact", action="store_true", help="require `fix` to give every true digit")
    parser.add_argument("--verbose", action="store_true")
    arguments = parser.parse_args()
    print("| Scan | Cells | Misread | Misprints lost | Left by `fix` | Wrongly changed | Unreported |")
    missed = []
    for folder in arguments.folders:
        result = measure(arguments.program, folder, arguments.ephemeris, arguments.exact, arguments.verbose)
        counts = [result.misread, result.improved, result.left, result.wrongly_changed, result.unreported]
        print(
            f"| {folder.name} | {result.cells:,} | {' | '.join(str(len(found)) for found in counts)} |",
            flush=True,
        )
        if not result.meets_goals():
            missed.append(folder.name)
    if missed:
        sys.exit(f"goals missed: {', '.join(missed)}")


if __name__ == "__main__":
    main()

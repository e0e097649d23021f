#!/usr/bin/env python3
"""Measure the decoder with `moonpoly audit`, and print the table of docs/decoder.md.

    python3 scripts/measure_decoder.py [--cases N] [--seed N]

Exits with 1 if a certain fix was wrong, or if a goal is missed with the reference.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MOONPOLY = str(ROOT / "target/release/moonpoly")
# The decoder's constants were set on 2002, 2006, 2012, 2019 and 2031. 1969 and 2043 are at major
# standstills, where the Moon's path is roughest, and 1997 is at a minor one.
YEARS = (1969, 1997, 2043)


def audit(table: bytes, ephemeris: str, args: argparse.Namespace) -> tuple[str, bool]:
    """One row's figures, and whether they meet the goals."""
    options = ["--ephemeris", ephemeris, "--cases", str(args.cases), "--seed", str(args.seed)]
    command = [MOONPOLY, "audit", "-", "--edition", "none", "--format", "json", *options]
    result = subprocess.run(command, input=table, stdout=subprocess.PIPE, check=False)
    report = json.loads(result.stdout)
    total = report["total"]
    found = 100 * total["large_found"] / total["large"]
    right = 100 * total["first_suggestion_right"] / total["planted"]
    certain = 100 * total["certainly_fixed"] / total["planted"]
    wrong = total["wrongly_fixed"] + report["right_cells_changed"]
    missed = total["largest_missed"]["units"] if total["largest_missed"] else 0
    row = f"{found:.2f}% | {right:.2f}% | {certain:.2f}% | {wrong} | {report['false_alarms']} | {missed}"
    goals = ephemeris == "none" or (found >= 99.9 and right >= 97 and certain >= 85)
    return row, goals and result.returncode == 0


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the decoder.")
    parser.add_argument("--cases", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=2026)
    args = parser.parse_args()
    subprocess.run(["cargo", "build", "-q", "--release"], cwd=ROOT, check=True)
    tables = {"2012, printed": (ROOT / "fixtures/truth-2012.csv").read_bytes()}
    for year in YEARS:
        command = [MOONPOLY, "generate", "--year", str(year)]
        tables[f"{year}, generated"] = subprocess.check_output(command)
    print(
        "| Table | `--ephemeris` | Found, of 5 units or more | First suggestion right | Fixed as certain "
        "| Wrongly fixed | Correct cells reported | Largest missed, units |\n" + "|---" * 8 + "|"
    )
    all_met = True
    for ephemeris in ("builtin", "none"):
        for name, table in tables.items():
            row, met = audit(table, ephemeris, args)
            print(f"| {name} | {ephemeris} | {row} |", flush=True)
            all_met &= met
    sys.exit(0 if all_met else "a goal is missed")


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Time whole processes of moonpoly beside Skyfield, NumPy and Tesseract, and print the ratios.

    python3 scripts/benchmark.py [--document FILE] [--runs N] [--scan PDF_OR_FOLDER]...

Needs GNU time, and the packages of scripts/requirements.txt; for a scan, tesseract and pdfimages too.
 A missed goal is shown, not an error: timings vary too much between machines to fail on.
"""

import argparse
import math
import os
import random
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from damage.cells import as_csv, parse
from damage.reading import garbled

ROOT = Path(__file__).resolve().parent.parent
MOONPOLY = str(ROOT / "target/release/moonpoly")
BATCH = str(ROOT / "target/release/examples/batch")
BASELINE = [sys.executable, str(ROOT / "scripts/baseline.py")]
TABLE = str(ROOT / "fixtures/truth-2012.csv")
MILLION = 1_000_000
SKYFIELD_INSTANTS = 20_000
# Tesseract is fastest as one process of one thread for each core.
TESSERACT = ["env", "OMP_THREAD_LIMIT=1", "tesseract"]

Command = list[str]


def output(command: Command) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def seconds(command: Command) -> float:
    start = time.perf_counter()
    result = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False)
    elapsed = time.perf_counter() - start
    if result.returncode not in (0, 1) or b"panicked" in result.stderr:
        sys.exit(f"{command} failed: {result.stderr.decode()}")
    return elapsed


def medians(commands: dict[str, Command], runs: int) -> dict[str, float]:
    """The commands take turns, so that other load slows them all equally. The first round warms the caches."""
    rounds = [{name: seconds(command) for name, command in commands.items()} for _ in range(runs + 1)]
    return {name: statistics.median(times[name] for times in rounds[1:]) for name in commands}


def megabytes(command: Command) -> float:
    timed = ["time", "-f", "%M", *command]
    result = subprocess.run(timed, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False)
    return int(result.stderr.split()[-1]) * 1024 / 1e6


def row(job: str, own: str, other: str, ratio: float, goal: float, at_least: bool = True) -> None:
    met = ratio >= goal if at_least else ratio <= goal
    bound = f"{'≥' if at_least else '≤'} {goal}{'' if met else ', missed'}"
    print(f"| {job} | {own} | {other} | {ratio:.1f} | {bound} |")


def ms(value: float) -> str:
    return f"{1000 * value:,.1f} ms"


def series(until: str) -> Command:
    return [MOONPOLY, "eval", TABLE, "2012-01-01", "--until", until, "--step", "30s", "--format", "csv"]


def require_same_work() -> None:
    """Skyfield's fit must be the same table: it adds light deflection, far below 1e-6°."""
    line = output([MOONPOLY, "generate", "--year", "2012", "--to", "csv"]).splitlines()[5]
    if abs(float(line.split(",")[2]) - float(output([*BASELINE, "year", "2012"]))) > 1e-6:
        sys.exit("moonpoly and Skyfield disagree about the Moon")


def tesseract_seconds(scan: Path) -> float:
    """For the pages of `scan`, which it is given as picture files."""
    with tempfile.TemporaryDirectory() as folder:
        if scan.is_file():
            output(["pdfimages", "-tiff", "-j", str(scan), f"{folder}/page"])
        pages = sorted((Path(folder) if scan.is_file() else scan).iterdir())
        start = time.perf_counter()
        with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            list(pool.map(output, ([*TESSERACT, str(page), "-", "--psm", "6"] for page in pages)))
        return time.perf_counter() - start


def scan_row(scan: Path) -> str:
    """Prints the row for `scan`, and returns its peak memory for three pages and for all."""
    check = [MOONPOLY, "check", str(scan)]
    own, other = medians({"check": check}, 3)["check"], tesseract_seconds(scan)
    row(f"`check` of the `{scan.parent.name}` scan", ms(own), f"Tesseract, {ms(other)}", other / own, 12)
    return f"`{scan.parent.name}`, {megabytes([*check, '--pages', '1-3']):.0f} and {megabytes(check):.0f} MB"


def garbled_rows(runs: int) -> None:
    """Times a year in which nothing can be decoded beside the same year without errors."""
    rng = random.Random(1)
    cells = parse(Path(TABLE).read_text())
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "garbled.csv")
        path.write_text(as_csv({key: garbled(key, units, rng) for key, units in cells.items()}))
        for ephemeris in ("builtin", "none"):
            check = [MOONPOLY, "check", "--ephemeris", ephemeris]
            own, clean = medians({"garbled": [*check, str(path)], "clean": [*check, TABLE]}, runs).values()
            job = f"`check` of a year with every last group garbled, `--ephemeris {ephemeris}`"
            row(job, ms(own), f"the clean year, {ms(clean)}", own / clean, 100, False)


def shelf_row(runs: int) -> None:
    """The editions of 1984 to 2020 in mixed formats, made into one table of C. `fix` must leave no error."""
    with tempfile.TemporaryDirectory() as folder:
        years, formats = range(1984, 2021), ("txt", "csv", "toml", "json")
        paths = [f"{folder}/{year}.{formats[year % len(formats)]}" for year in years]
        for year, path in zip(years, paths, strict=True):
            output([MOONPOLY, "generate", "--edition", str(year), "-o", path])
        merge = [MOONPOLY, "fix", *paths, "--to", "c"]
        output(merge)
        own, each = medians({"merged": merge, "each": [MOONPOLY, "check", *paths]}, runs).values()
        row(
            "`fix` of 37 editions into one table of C",
            ms(own),
            f"`check` of each, {ms(each)}",
            own / each,
            1.5,
            False,
        )


def lines_row(series_command: Command, runs: int) -> None:
    """The times of a series, given on standard input. Both commands are run through a shell."""
    with tempfile.TemporaryDirectory() as folder:
        times = Path(folder, "times")
        times.write_text(
            "".join(line.split(",")[0] + "\n" for line in output(series_command).splitlines()[1:])
        )
        lines = f"{shlex.join([MOONPOLY, 'eval', TABLE, '-', '--format', 'csv'])} < {shlex.quote(str(times))}"
        commands = {"lines": ["sh", "-c", lines], "series": ["sh", "-c", shlex.join(series_command)]}
        own, other = medians(commands, runs).values()
        row("`eval` of a million lines", ms(own), f"the series, {ms(other)}", own / other, 2, False)


def main() -> None:
    parser = argparse.ArgumentParser(description="Time moonpoly beside Skyfield, NumPy and Tesseract.")
    parser.add_argument("--scan", type=Path, action="append", default=[])
    parser.add_argument("--document", default=str(ROOT / "fixtures/almanac-2012.txt"))
    parser.add_argument("--runs", type=int, default=11)
    args = parser.parse_args()
    subprocess.run(["cargo", "build", "-q", "--release", "--bins", "--examples"], cwd=ROOT, check=True)
    require_same_work()
    million = series("2012-12-13T05:19:30")
    if output(million).count("\n") != MILLION + 1:
        sys.exit("the series is not a million instants")

    with tempfile.TemporaryDirectory() as folder:
        commands = {
            "skyfield": [*BASELINE, "year", "2012"],
            "generate": [MOONPOLY, "generate", "--year", "2012"],
            "check": [MOONPOLY, "check", args.document],
            "series": million,
        }
        for years in (1, 10, 100):
            path, span = f"{folder}/{years}.txt", ["1949-12-31", "--until", f"{1950 + years}-01-01"]
            output([MOONPOLY, "generate", "--from", *span, "-o", path])
            commands[f"{years} years"] = [MOONPOLY, "check", path]
        took = medians(commands, args.runs)
        peaks = {name: megabytes(commands[name]) for name in ("check", "series", "100 years")}

    instant = float(output([*BASELINE, "series", str(SKYFIELD_INSTANTS)])) / SKYFIELD_INSTANTS
    own, own_sum = map(float, output([BATCH, TABLE, str(MILLION)]).split())
    numpy, numpy_sum = map(float, output([*BASELINE, "horner", TABLE, str(MILLION)]).split())
    # A million additions, each rounded to 1e-16, stay within 1e-10.
    if not math.isclose(own_sum, numpy_sum, rel_tol=1e-10):
        sys.exit("moonpoly and NumPy disagree about the table")

    print("| Job | moonpoly | Compared with | Ratio | Goal |\n|---|---|---|---|---|")
    year = f"Skyfield's year, {ms(took['skyfield'])}"
    row("`generate --year`", ms(took["generate"]), year, took["skyfield"] / took["generate"], 20)
    row("`check` of the 2012 text", ms(took["check"]), year, took["skyfield"] / took["check"], 30)
    each = f"{took['series']:.3f} µs each", f"Skyfield, {instant * MILLION:.1f} µs each"
    row("`eval`, a million instants to CSV", *each, instant * MILLION / took["series"], 100)
    row("`evaluate_many`, a million instants", ms(own), f"NumPy, {ms(numpy)}", numpy / own, 5)
    for years in (10, 100):
        many, one = took[f"{years} years"], took["1 years"]
        row(
            f"`check` of {years} years", ms(many), f"one year, {ms(one)}", many / one, years * 12 // 10, False
        )
    garbled_rows(args.runs)
    shelf_row(args.runs)
    lines_row(million, args.runs)
    scan_peaks = [scan_row(scan) for scan in args.scan]
    print(
        f"\nPeak memory: {peaks['check']:.0f} MB to check the 2012 text (the goal is under 50), "
        f"{peaks['100 years']:.0f} MB for 100 years;\n{megabytes(series('2012-01-02')):.0f} MB for a "
        f"series of 2,881 instants and {peaks['series']:.0f} MB for a million."
    )
    if scan_peaks:
        print(f"For three pages of a scan and for all (the goal is under 500): {'; '.join(scan_peaks)}.")


if __name__ == "__main__":
    main()

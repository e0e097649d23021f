"""Compares the tables that moonpoly generates from SPK kernels with those from NAIF's CSPICE.

Exits with 1 if a polynomial differs by more than rounding. CSPICE chooses and chains the segments
and solves the light time; ERFA adds aberration and the frame of date.
"""

import argparse
import csv
import subprocess
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

import erfa
import numpy as np
import spiceypy as spice
from jplephem.spk import SPK
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
OWN, SHARED = ROOT / "fixtures", ROOT.parent / "shared/samples/kernels"
DAY, J2000, EARTH_RADIUS = 86400.0, 2451545.0, 6378.1366
# The Julian date of the day before Python's first.
ORDINAL_ZERO = 1721424.5
NODES = (1 - np.cos(np.pi * (np.arange(12) + 0.5) / 12)) / 2
DEGREES, DECIMALS = {"ra": 5, "dec": 5, "hp": 4}, {"ra": 7, "dec": 7, "hp": 8}
# Half a unit of rounding in each of six coefficients, and CSPICE's own noise. It takes the light time
# off one double, good to 1.2e-7 s, in which the Moon moves 0.005 units about the Sun. A fit magnifies
# that 512 times in a5, so values are compared and not coefficients.
TOLERANCE = 3 + 0.01
TIMES = np.linspace(0, 1, 21)
RECORD_BYTES = 1024
# Each kernel with the days to try. Those of `othercentre` span the end of its Moon about the Earth.
CASES = [
    (OWN / "de405-2012.bsp", "2012-06-01", "2012-06-20"),
    (OWN / "kernels/merged.bsp", "2012-12-20", "2013-01-01"),
    (OWN / "kernels/merged.bsp", "2013-04-20", "2013-05-05"),
    (OWN / "kernels/othercentre.bsp", "2011-12-31", "2012-02-20"),
    (OWN / "kernels/de200frame.bsp", "2012-01-01", "2012-01-31"),
    (OWN / "kernels/split.bsp", "1969-07-27", "1969-08-01"),
    (SHARED / "inpop19a_2025_excerpt.bsp", "2025-03-01", "2025-03-31"),
]


def place(midnight: float, p: float) -> list[float]:
    """Right ascension, declination and parallax in degrees at fraction p of a day of TT."""
    tdb = (midnight - J2000) * DAY + (p * DAY + erfa.dtdb(midnight, p, 0.0, 0.0, 0.0, 0.0))
    seen, _ = spice.spkpos("301", tdb, "J2000", "CN", "399")
    geometric, _ = spice.spkpos("301", tdb, "J2000", "NONE", "399")
    beta = np.asarray(spice.spkssb(399, tdb, "J2000"))[3:] / spice.clight()
    apparent = erfa.ab(seen / np.linalg.norm(seen), beta, 1.0, np.sqrt(1 - beta @ beta))
    ra, dec = erfa.c2s(erfa.pnm06a(midnight, p) @ apparent)
    return list(np.degrees([ra, dec, np.arcsin(EARTH_RADIUS / np.linalg.norm(geometric))]))


def polynomials(day: date) -> dict[str, NDArray[np.float64]]:
    places = np.array([place(day.toordinal() + ORDINAL_ZERO, p) for p in NODES]).T
    places[0] = np.unwrap(places[0], period=360)
    fitted = {}
    for (quantity, degree), values in zip(DEGREES.items(), places, strict=True):
        series = Chebyshev.fit(NODES, values, degree, domain=[0, 1])
        fitted[quantity] = series.convert(kind=Polynomial).coef.astype(np.float64)
    fitted["ra"][0] %= 360
    return fitted


def for_cspice(kernel: Path, folder: Path) -> Path:
    """`kernel`, or a copy of its records if it is one of jplephem's excerpts.

    Those may claim more than their records hold, where CSPICE would extrapolate, and end in a short
    block, which it cannot read.
    """
    with SPK.open(kernel) as spk:
        loaded = [(segment, *segment.load_array()) for segment in spk.segments]
        ends = [(start, start + step * series.shape[1]) for _, start, step, series in loaded]
        claims = [(segment.start_jd, segment.end_jd) for segment in spk.segments]
        is_within = all(a <= c and d <= b for (a, b), (c, d) in zip(ends, claims, strict=True))
        if is_within and kernel.stat().st_size % RECORD_BYTES == 0:
            return kernel
        copy = folder / kernel.name
        handle = spice.spkopn(str(copy), "copy", 0)
        for (segment, start, step, series), span in zip(loaded, ends, strict=True):
            first, last = ((end - J2000) * DAY for end in span)
            _, records, terms = series.shape
            words = series.transpose(1, 0, 2).flatten()
            bodies = (segment.target, segment.center, "J2000")
            shape = (step * DAY, records, terms - 1, words, (start - J2000) * DAY)
            spice.spkw02(handle, *bodies, first, last, "copy", *shape)
        spice.spkcls(handle)
        return copy


def worst_difference(program: str, kernel: Path, first: str, last: str) -> float:
    """In units of the last place."""
    command = [program, "generate", "--from", first, "--until", last, "--to", "csv"]
    table = subprocess.run([*command, "--ephemeris", kernel], capture_output=True, check=True)
    rows = {(row[0], row[1]): row[2:] for row in csv.reader(table.stdout.decode().splitlines())}
    worst, day = 0.0, date.fromisoformat(first)
    with tempfile.TemporaryDirectory() as folder:
        spice.furnsh(str(for_cspice(kernel, Path(folder))))
        while day <= date.fromisoformat(last):
            for quantity, expected in polynomials(day).items():
                given = np.array(rows[day.isoformat(), quantity][: len(expected)], dtype=float)
                differences = Polynomial(given - expected)(TIMES)
                worst = max(worst, np.abs(differences).max() * 10 ** DECIMALS[quantity])
            day += timedelta(days=1)
        spice.kclear()
    return worst


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the moonpoly binary")
    program = parser.parse_args().program
    agree = True
    for kernel, first, last in CASES:
        if kernel.parent == SHARED and not kernel.exists():
            print(f"{kernel.name} is not here, so it is skipped")
            continue
        worst = worst_difference(program, kernel, first, last)
        print(f"{kernel.name}, {first} to {last}: within {worst:.2f} units of CSPICE")
        agree &= bool(worst <= TOLERANCE)
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())

"""Computes tables by the editions' methods, and by methods near them, with ERFA and jplephem.

It shares no code with moonpoly, and takes only the ephemerides from it. docs/editions.md describes
the methods.
"""

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import erfa
import numpy as np
from jplephem.spk import SPK
from numpy.polynomial import Chebyshev, Polynomial, chebyshev

Array = Any
Cells = dict[tuple[str, str, int], int]

DATA = Path(__file__).resolve().parent.parent / "crates/ephemeris/data"
MASS_RATIOS = {200: 81.300587, 405: 81.30056, 430: 81.30056907419062, 440: 81.3005682214972}
# For each quantity, its decimals and its number of coefficients.
COLUMNS = {"ra": (7, 6), "dec": (7, 6), "hp": (8, 5)}
J2000, DAY, LIGHT, AU = 2451545.0, 86400.0, 299792.458, 149597870.7
TICK = 2.0**-31
# The Julian date of 0h on the day before Python's first ordinal.
ORDINAL_ZERO = 1721424.5


def short_tdb(of_g: float, of_2g: float, of_l: float) -> Callable[[Array], Array]:
    """A formula for TDB - TT in seconds, with these amplitudes, of the days from J2000."""

    def formula(days: Array) -> Array:
        g, jupiter = np.radians(357.53 + 0.98560028 * days), np.radians(246.11 + 0.90251792 * days)
        return of_g * np.sin(g) + of_2g * np.sin(2 * g) + of_l * np.sin(jupiter)

    return formula


def full_tdb(days: Array) -> Array:
    return erfa.dtdb(J2000, days, 0.0, 0.0, 0.0, 0.0)


TDB_2002, TDB_2012 = short_tdb(0.001658, 0.000014, 0.0), short_tdb(0.00165667, 0.0, 0.00002242)


@dataclass(frozen=True)
class Method:
    """The defaults are those of the 2012 edition."""

    ephemeris: int = 405
    rotation: Callable[[Array, Array], Array] = erfa.pnm06a
    tdb: Callable[[Array], Array] = TDB_2012
    radius: float = 6378.1366
    # The nodes of the direct fit, or None for the half-day method.
    nodes: int | None = None
    # The rest vary only in methods that no edition is known to use.
    deflects: bool = True
    round_light_time: Callable[[Array], Array] = np.round
    weight_decimals: int | None = None
    seconds_late: float = 0.0
    ra_offset: float = 0.0


def unit(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def positions(method: Method, midnight: Array, fraction: Array) -> dict[str, Array]:
    """The three quantities in degrees at the Julian dates `midnight` + `fraction` of TT."""
    kernel = SPK.open(next(DATA.glob(f"de{method.ephemeris}-*.bsp")))
    ratio = MASS_RATIOS[method.ephemeris]
    is_half_day = method.nodes is None

    def moon(time: Array) -> Array:
        return kernel[3, 301].compute(midnight, time).T * (1 + 1 / ratio)

    def earth(time: Array) -> list[Array]:
        parts = (kernel[key].compute_and_differentiate(midnight, time) for key in [(0, 3), (3, 301)])
        return [centre.T - own.T / ratio for centre, own in zip(*parts, strict=True)]

    def seen_after(delay: Array) -> Array:
        return moon(time - delay) - earth(time - delay / 2)[1] * delay[:, None]

    offset = method.tdb(midnight - J2000 + fraction) / DAY
    time = fraction + (np.round(offset / TICK) * TICK if is_half_day else offset) + method.seconds_late / DAY
    delay = np.zeros_like(time)
    for _ in range(4):
        delay = np.linalg.norm(seen_after(delay), axis=1) / LIGHT / DAY
    seen = seen_after(method.round_light_time(delay / TICK) * TICK if is_half_day else delay)
    place, velocity = earth(time)
    direction, distance, beta = unit(seen), np.linalg.norm(place, axis=1) / AU, velocity / DAY / LIGHT
    if method.deflects and is_half_day:
        direction = erfa.ld(1.0, direction, unit(place + seen), unit(place), distance, 0.0)
    direction = erfa.ab(direction, beta, distance, np.sqrt(1 - (beta**2).sum(axis=1)))
    ra, dec = erfa.c2s(erfa.rxp(method.rotation(midnight, fraction), direction))
    parallax = np.arcsin(method.radius / np.linalg.norm(moon(time), axis=1))
    return {"ra": np.degrees(ra) + method.ra_offset, "dec": np.degrees(dec), "hp": np.degrees(parallax)}


def half_day_weights(decimals: int | None) -> Array:
    """The matrix from 11 values to Chebyshev coefficients: the publisher's, or rounded to `decimals`."""
    weights = np.round(np.linalg.inv(chebyshev.chebvander(np.arange(-5.0, 6.0), 10))[:6], decimals or 10)
    if decimals is None:
        weights[[1, 5], 8] += [-1e-10, 1e-10]
        weights[[1, 5], 2] -= [-1e-10, 1e-10]
    return weights


def ordinals_of(number: int) -> Array:
    """The days of a year, from January 0 to December 32."""
    first, last = datetime.date(number - 1, 12, 31), datetime.date(number + 1, 1, 1)
    return np.arange(first.toordinal(), last.toordinal() + 1)


def unrounded(method: Method, number: int) -> dict[str, Array]:
    """The polynomials of a year in units: for each quantity, a row for each day."""
    ordinals = ordinals_of(number)
    if method.nodes is None:
        x, weights = np.arange(-5.0, 6.0), half_day_weights(method.weight_decimals)
    else:
        x = np.cos(np.pi * (np.arange(method.nodes) + 0.5) / method.nodes)
        weights = np.linalg.inv(chebyshev.chebvander(x, method.nodes - 1))[:6]
    midnights, fractions = np.meshgrid(ordinals + ORDINAL_ZERO, (1 + x) / 2, indexing="ij")
    values = positions(method, midnights.ravel(), fractions.ravel())
    powers = [Chebyshev.basis(k, [0, 1]).convert(kind=Polynomial).coef for k in range(6)]
    to_powers = np.array([np.pad(row, (0, 6 - len(row))) for row in powers])

    table = {}
    for quantity, (decimals, count) in COLUMNS.items():
        samples = values[quantity].reshape(midnights.shape)
        middle = samples[:, [len(x) // 2]]
        polynomials = ((samples - middle + 180) % 360 - 180) @ weights[:count].T @ to_powers[:count, :count]
        polynomials[:, 0] += middle[:, 0]
        if quantity == "ra":
            polynomials[:, 0] %= 360
        table[quantity] = polynomials * 10**decimals
    return table


def as_cells(table: dict[str, Array], number: int) -> Cells:
    """The cells of the polynomials of a year, rounded to the nearest unit."""
    days = [datetime.date.fromordinal(int(ordinal)).isoformat() for ordinal in ordinals_of(number)]
    return {
        (day, quantity, index): int(units)
        for quantity, polynomials in table.items()
        for day, polynomial in zip(days, polynomials.round(), strict=True)
        for index, units in enumerate(polynomial)
    }


def year(method: Method, number: int) -> Cells:
    """The table of a year in units, from January 0 to December 32."""
    return as_cells(unrounded(method, number), number)

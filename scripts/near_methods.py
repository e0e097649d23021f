"""Right tables whose method is only nearly a known one. No cell of them is a copying mistake."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import erfa
import numpy as np

from erfa_tables import (
    COLUMNS,
    TDB_2002,
    Array,
    Cells,
    Method,
    as_cells,
    full_tdb,
    short_tdb,
    unrounded,
    year,
)

OF_2002 = Method(200, erfa.pnm80, TDB_2002, 6378.137)
OF_2018 = Method(430, tdb=full_tdb, nodes=12)
# Each has its year.
CONVENTIONS = {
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

# A rounding takes the unrounded polynomials of one quantity, in units, and the units in a degree.
Rounding = Callable[[Array, float], Array]


def misfits(rounded: Array, degree: float) -> Array:
    """The end of each day minus the start of the next. It is zero for the last day."""
    misfit = rounded[:-1].sum(axis=1) - rounded[1:, 0]
    return np.append((misfit + 180 * degree) % (360 * degree) - 180 * degree, 0)


def closing(index: int, least: int = 1) -> Rounding:
    """Moves each misfit of at least so many units into one coefficient."""

    def rounding(exact: Array, degree: float) -> Array:
        rounded: Array = np.round(exact)
        misfit = misfits(rounded, degree)
        rounded[:, index] -= np.where(np.abs(misfit) >= least, misfit, 0)
        return rounded

    return rounding


def closing_by_remainders(exact: Array, degree: float) -> Array:
    """Closes each join by rounding the other way where that costs least."""
    rounded: Array = np.round(exact)
    for day, misfit in enumerate(misfits(rounded, degree)):
        costs = (exact[day, 1:] - rounded[day, 1:]) * np.sign(misfit)
        rounded[day, 1 + np.argsort(costs)[: abs(int(misfit))]] -= np.sign(misfit)
    return rounded


def closing_at_random(exact: Array, degree: float) -> Array:
    """Moves each misfit into any one coefficient."""
    rounded: Array = np.round(exact)
    indices = np.random.default_rng(1).integers(1, exact.shape[1], len(exact))
    rounded[np.arange(len(exact)), indices] -= misfits(rounded, degree)
    return rounded


def single_precision(indices: slice) -> Rounding:
    def rounding(exact: Array, degree: float) -> Array:
        stored = exact.copy()
        stored[:, indices] = (exact[:, indices] / degree).astype(np.float32).astype(float) * degree
        return stored

    return rounding


def with_noise(deviation: float) -> Rounding:
    return lambda exact, _: exact + np.random.default_rng(2).normal(0, deviation, exact.shape)


ROUNDINGS: dict[str, Rounding] = {
    "values cut off": lambda exact, _: np.trunc(exact),
    "values rounded down": lambda exact, _: np.floor(exact),
    "int(x + 0.5)": lambda exact, _: np.trunc(exact + 0.5),
    "rounded twice": lambda exact, _: np.sign(exact) * np.floor(np.round(np.abs(exact), 1) + 0.5),
    "remainders carried upwards": lambda exact, _: np.diff(np.round(np.cumsum(exact, axis=1)), prepend=0),
    "joins closed in the last term": closing(-1),
    "joins closed in a1": closing(1),
    "worst joins closed in a2": closing(2, least=2),
    "joins closed by remainders": closing_by_remainders,
    "joins closed at random": closing_at_random,
    "a1 to a5 in single precision": single_precision(slice(1, None)),
    "a0 in single precision": single_precision(slice(0, 1)),
    "noise of 0.03 unit": with_noise(0.03),
    "noise of 0.3 unit": with_noise(0.3),
}
# The days of 2015, counted from January 0, that another method computed.
RUNS = {
    "two days from DE430": (slice(100, 102), Method(430)),
    "a week from DE430": (slice(200, 207), Method(430)),
    "a month by the direct fit": (slice(60, 91), Method(nodes=12)),
    "another radius from October": (slice(275, None), Method(radius=6378.16)),
    "a fortnight with 2000B": (slice(30, 44), Method(rotation=erfa.pnm00b)),
    "March with another equinox": (slice(61, 92), Method(ra_offset=1.2e-6)),
}


def tables() -> Iterator[tuple[str, Cells]]:
    """A year by each near method, with its name."""
    for name, (number, method) in CONVENTIONS.items():
        yield name, year(method, number)
    for count, (name, rounding) in enumerate(ROUNDINGS.items()):
        number, method = [(2012, Method()), (1999, OF_2002), (2019, OF_2018)][count % 3]
        exact = unrounded(method, number)
        yield name, as_cells({key: rounding(exact[key], 10 ** COLUMNS[key][0]) for key in exact}, number)
    for name, (days, method) in RUNS.items():
        table, other = unrounded(Method(), 2015), unrounded(method, 2015)
        for quantity, polynomials in table.items():
            polynomials[days] = other[quantity][days]
        yield name, as_cells(table, 2015)

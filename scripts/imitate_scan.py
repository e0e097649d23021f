#!/usr/bin/env python3
"""Imitates a scan with programs that had no part in training: Chromium typesets, and ImageMagick ages.

usage: imitate_scan.py TRUTH.csv OUT --layout NAME --grade NAME --font FAMILY [--pages N] [--seed N]
needs: apt-get install chromium imagemagick poppler-utils

OUT gets pages/, printed.csv (what is on the paper, with a misprint on each page) and truth.csv.
"""

import argparse
import csv
import datetime
import os
import shlex
import subprocess
import tempfile
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from random import Random

DECIMALS = {"ra": 7, "dec": 7, "hp": 8}
Table = dict[datetime.date, dict[str, list[int]]]


@dataclass(frozen=True)
class Layout:
    paper: str
    across: int
    down: int
    # Whether the days run across the page first.
    runs_across: bool
    heading: str
    point: str
    css: str


LAYOUTS = {
    "ruled": Layout(
        "176mm 250mm", 2, 8, False, "{month} {day}", ".",
        "body{font-size:7.6pt;line-height:8.9pt} td.cell{border-left:.4pt solid;width:22.5mm;padding-right:1.2mm}"
        " th{font-weight:bold;padding-top:6pt} header{border-bottom:.6pt solid} .gap{width:.22em}",
    ),
    "tight": Layout(
        "150mm 200mm", 2, 8, False, "{month:.3}. {day}", "·",
        "body{font-size:7pt;line-height:7.4pt} td.cell{padding-left:.8em} th{text-align:left;padding:2pt 0 0 2em}"
        " .gap{width:.17em}",
    ),
    "wide": Layout(
        "297mm 210mm", 3, 5, True, "{month} {day}", "·",
        "body{font-size:8.6pt;line-height:11.4pt} td.cell{width:26mm} .gap{width:.33em} .sign{margin-left:.15em}"
        " th{border-top:.5pt solid;font-style:italic;text-transform:uppercase;padding-top:4pt}"
        " tr:last-child td{padding-bottom:4pt}",
    ),
}  # fmt: skip

STYLE = """
body{margin:0;font-variant-numeric:lining-nums tabular-nums} section{break-after:page;padding:9mm 4mm 0}
header{text-align:center;margin:0 6mm 4pt;line-height:1.5} h1{font-size:1.3em;margin:0;font-weight:normal}
table{border-collapse:collapse;margin:auto} td,th{padding:0;white-space:nowrap} th{font-weight:normal}
td{text-align:right} td.label{padding:0 .5em} sub{line-height:0} .gap,.sign{display:inline-block}
.sign{width:.7em;text-align:center} .degree{position:absolute;margin-left:-.07em}
"""


def read(path: Path) -> Table:
    table: Table = {}
    with path.open() as file:
        for date, quantity, *cells in list(csv.reader(file))[1:]:
            units = [int(Decimal(cell).scaleb(DECIMALS[quantity])) for cell in cells if cell]
            table.setdefault(datetime.date.fromisoformat(date), {})[quantity] = units
    return table


def write(table: Table, path: Path) -> None:
    lines = ["date,quantity,a0,a1,a2,a3,a4,a5"]
    for date, day in table.items():
        for quantity, units in day.items():
            cells = [f"{Decimal(cell).scaleb(-DECIMALS[quantity]):f}" for cell in units]
            lines.append(",".join([str(date), quantity, *cells, *[""] * (6 - len(cells))]))
    path.write_text("\n".join(lines) + "\n")


def misprint(table: Table, dates: list[datetime.date], kind: int, rng: Random) -> None:
    """A sign, a digit or a single unit, which only the picture can show."""
    units, index = table[rng.choice(dates[1:-1] or dates)][rng.choice(list(DECIMALS))], rng.randint(1, 3)
    units[index] = [-units[index], units[index] + rng.choice([-400, 300]), units[index] + 1][kind % 3]


def cell(units: int, quantity: str, index: int, layout: Layout) -> str:
    decimals = DECIMALS[quantity]
    digits = f"{abs(units):0{decimals + 1 if index < 2 else 1}}"
    whole, first, last = digits[:-decimals], digits[-decimals : 4 - decimals], digits[4 - decimals :]
    point = ("<span class=degree>°</span>" if index == 0 else "") + layout.point if whole else ""
    return f"{whole}{point}{first}<span class=gap></span>{last}<span class=sign>{'+−'[units < 0]}</span>"


def block(table: Table, dates: list[datetime.date], year: int, layout: Layout) -> str:
    rows = ["<tr>"]
    for date in dates:
        outside = {year - 1: ("January", 0), year + 1: ("December", 32)}
        month, day = outside.get(date.year, (f"{date:%B}", date.day))
        rows[0] += f"<th></th><th colspan=3>{layout.heading.format(month=month, day=day)}</th>"
    for index in range(6):
        rows.append("<tr>")
        for date in dates:
            rows[-1] += f"<td class=label><i>a</i><sub>{index}</sub>"
            for quantity, units in table[date].items():
                shown = cell(units[index], quantity, index, layout) if index < len(units) else ""
                rows[-1] += f"<td class=cell>{shown}"
    return f"<tbody>{''.join(rows)}</tbody>"


def page(table: Table, dates: list[datetime.date], year: int, layout: Layout) -> str:
    if layout.runs_across:
        tiers = [dates[first : first + layout.across] for first in range(0, len(dates), layout.across)]
    else:
        tiers = [dates[tier :: layout.down] for tier in range(min(layout.down, len(dates)))]
    heads = "<td><td class=cell>Right Asc.<td class=cell>Declination<td class=cell>Parallax" * len(tiers[0])
    return (
        f"<section><header><h1>MOON, {year}</h1>DAILY POLYNOMIAL COEFFICIENTS</header><table><tr>{heads}"
        f"{''.join(block(table, tier, year, layout) for tier in tiers)}</table></section>"
    )


def print_pdf(html: str, folder: Path) -> Path:
    (folder / "book.html").write_text(html)
    quiet = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
    flags = ["--headless", "--no-pdf-header-footer", *quiet.split(), *["--no-sandbox"] * (os.geteuid() == 0)]
    files = [f"--user-data-dir={folder}/profile", f"--print-to-pdf={folder}/book.pdf", f"{folder}/book.html"]
    subprocess.run(["chromium", *flags, *files], check=True, capture_output=True)
    return folder / "book.pdf"


@dataclass(frozen=True)
class Grade:
    dpi: int
    extension: str
    # ImageMagick's steps, in which {skew} is an angle of up to 5°, and {turn} a quarter turn or none.
    steps: str
    pages_a_picture: int = 1


SHOW_THROUGH = (
    "( +clone -flop -roll +9+14 -blur 0x2 +level 84%,100% ) -compose Multiply -composite -compose Over"
)
SHADOW = (
    "( +clone -sparse-color Barycentric '0,0 gray55 %w,%h white' ) -compose Multiply -composite -compose Over"
)
GRADES = {
    "flatbed": Grade(
        600, "tif",
        "-blur 0x1.6 -attenuate 1.1 +noise Gaussian -attenuate 0.004 +noise Impulse -background black"
        " -distort SRT {skew} -threshold 58% -type bilevel -compress Group4",
    ),
    "fax": Grade(
        200, "tif",
        "-blur 0x0.5 -attenuate 0.6 +noise Gaussian -attenuate 0.01 +noise Impulse -distort SRT {skew}"
        " -threshold 64% -rotate {turn} -type bilevel -compress Fax",
    ),
    "copy": Grade(
        300, "jpg",
        f"{SHOW_THROUGH} -wave 7x2300 -bordercolor gray10 -border 50 -distort SRT {{skew}} -blur 0x1.1"
        " -resize 50% +level 18%,90% -attenuate 0.35 +noise Gaussian -quality 50",
    ),
    "phone": Grade(
        300, "jpg",
        f"{SHOW_THROUGH} -bordercolor gray25 -border 170 -distort Perspective"
        " '0,0 90,30 %w,0 %[fx:w-130],60 0,%h 0,%h %w,%h %w,%[fx:h-30]' -distort Barrel '0 0.025 0'"
        f" {SHADOW} -blur 0x1.3 -resize 80% -attenuate 0.4 +noise Gaussian -unsharp 0x1.2"
        " -rotate {turn} -quality 65",
    ),
    "spread": Grade(
        300, "png",
        f"+append {SHOW_THROUGH} -wave 16x2100 -bordercolor black -border 60 -distort SRT {{skew}} {SHADOW}"
        " -blur 0x0.9 -resize 70% -attenuate 0.3 +noise Gaussian -depth 8",
        pages_a_picture=2,
    ),
}  # fmt: skip


def age(pdf: Path, grade: Grade, out: Path, rng: Random) -> None:
    subprocess.run(["pdftoppm", "-gray", "-r", str(grade.dpi), pdf, pdf.with_name("page")], check=True)
    pages = sorted(pdf.parent.glob("page-*.pgm"))
    for number, first in enumerate(range(0, len(pages), grade.pages_a_picture), 1):
        steps = grade.steps.format(skew=round(rng.uniform(-5, 5), 2), turn=rng.choice([0, 90, 180, 270]))
        sources = pages[first : first + grade.pages_a_picture]
        command = ["convert", "-seed", str(rng.randrange(10**6)), *map(str, sources), *shlex.split(steps)]
        subprocess.run([*command, "+repage", out / f"{number}.{grade.extension}"], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("truth", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--layout", choices=LAYOUTS, required=True)
    parser.add_argument("--grade", choices=GRADES, required=True)
    parser.add_argument("--font", required=True)
    parser.add_argument("--pages", type=int, default=25)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    layout, rng, table = LAYOUTS[arguments.layout], Random(arguments.seed), read(arguments.truth)
    year, size = list(table)[len(table) // 2].year, layout.across * layout.down
    # The last pages, so that a short one is among them.
    pages = [list(table)[first : first + size] for first in range(0, len(table), size)][-arguments.pages :]
    table = {date: table[date] for dates in pages for date in dates}
    (arguments.out / "pages").mkdir(parents=True, exist_ok=True)
    write(table, arguments.out / "truth.csv")
    for number, dates in enumerate(pages):
        misprint(table, dates, number, rng)
    write(table, arguments.out / "printed.csv")
    style = f"@page{{size:{layout.paper};margin:0}}{STYLE}body{{font-family:'{arguments.font}'}}{layout.css}"
    body = "".join(page(table, dates, year, layout) for dates in pages)
    with tempfile.TemporaryDirectory() as folder:
        pdf = print_pdf(f"<!doctype html><meta charset=utf-8><style>{style}</style>{body}", Path(folder))
        age(pdf, GRADES[arguments.grade], arguments.out / "pages", rng)


if __name__ == "__main__":
    main()

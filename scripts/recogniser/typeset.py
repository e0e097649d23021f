"""Typesets a random line of the kinds that the Almanac's pages have. Lengths are in digit heights."""

import calendar
import string
from dataclasses import dataclass, field
from random import Random

import numpy as np

from . import fonts
from .fonts import DIGIT_HEIGHT, Picture

# The network's classes, as in crates/scan/src/glyph.rs. `?` is any other character, `_` a subscript and `#`
# a blot. Letters have no case, and a comma counts as a point.
ALPHABET = "0123456789+-.°'\"=abcdefghijklmnopqrstuvwxy?_#"
FOLDED = {"−": "-", "–": "-", "·": ".", ",": ".", "′": "'", "″": '"'}
HEIGHT, WIDTH = 108, 720
BASELINE = (HEIGHT + DIGIT_HEIGHT) // 2
WORDS = (
    "Apparent Right Ascension Declination Horizontal Parallax DAILY POLYNOMIAL COEFFICIENTS Formula: "
    "Quantity in degrees where p is the fraction of a day from TT. Example. Example: Example hence UT1, UT "
    "TDT TT ΔT = MOON, Moon, NOTES AND FORMULAE (a5 p + a4) D23 right ascension declination parallax"
).split()


@dataclass(frozen=True)
class Style:
    """The layout parameters of one document."""

    face: str
    sign_face: str
    minus: str
    point: str
    # These four are in widths of a digit.
    point_width: float
    group_gap: float
    sign_gap: float
    tracking: float
    is_tabular: bool
    degree_share: float

    @staticmethod
    def random(rng: Random, is_varied: bool) -> "Style":
        groups = [fonts.TIMES, fonts.DELICATE, fonts.TEXT_FACES, fonts.DISPLAY_FACES, fonts.UNUSUAL_FACES]
        face = rng.choice(rng.choices(groups, [15, 22, 27, 4, 32] if is_varied else [18, 24, 52, 6, 0])[0])
        is_typewriter = fonts.glyph(face, ".").advance == fonts.glyph(face, "0").advance
        is_spaced = is_typewriter and rng.random() < 0.6
        return Style(
            face=face,
            sign_face=face if rng.random() < 0.7 else rng.choice(fonts.TEXT_FACES),
            minus=rng.choices("−–-", [75, 15, 10])[0],
            point=rng.choice("··."),
            point_width=1 if is_spaced else rng.uniform(0.42, 0.7),
            group_gap=1 if is_spaced or rng.random() < 0.08 else rng.uniform(0.28, 0.7),
            sign_gap=rng.choice([0, 0, rng.uniform(-0.12, 0.2), rng.uniform(0, 0.7)]),
            tracking=rng.choice([0, 0, rng.uniform(-0.06, 0.12)]),
            is_tabular=rng.random() < 0.96,
            degree_share=rng.choice([0, 0.2, 0.6]),
        )


@dataclass(frozen=True)
class Mark:
    """A glyph that the network is to find."""

    centre: float
    label: int


@dataclass
class Line:
    rng: Random
    style: Style
    ink: Picture
    baseline: int
    pen: float
    marks: list[Mark] = field(default_factory=list)

    def stamp(self, glyph: fonts.Glyph, left: int, rise: float) -> None:
        top = self.baseline + glyph.top - round(rise * DIGIT_HEIGHT)
        rows, columns = glyph.ink.shape
        under = self.ink[max(top, 0) : max(top + rows, 0), max(left, 0) : max(left + columns, 0)]
        shown = glyph.ink[max(-top, 0) :, max(-left, 0) :][: under.shape[0], : under.shape[1]]
        np.maximum(under, shown, out=under)

    def put(self, glyph: fonts.Glyph, character: str, width: float | None = None, rise: float = 0) -> None:
        """Sets `glyph` in the middle of `width` pixels, as a mark of `character`."""
        width = glyph.advance if width is None else width
        self.stamp(glyph, round(self.pen + (width - glyph.advance) / 2) + glyph.left, rise)
        label = ALPHABET.find(FOLDED.get(character, character.lower()))
        self.marks.append(Mark(self.pen + width / 2, label if label >= 0 else ALPHABET.index("?")))
        self.pen += width

    def skip(self, length: float) -> None:
        self.pen += length * DIGIT_HEIGHT

    def words(self, text: str, face: str) -> None:
        for character in text:
            if character == " ":
                self.skip(self.rng.uniform(0.3, 0.75))
            else:
                self.put(fonts.glyph(face, character), character)

    def unit(self, unit: str) -> tuple[fonts.Glyph, float]:
        """The glyph of a unit, and how far it is raised."""
        if unit.isalpha():
            return fonts.glyph(self.style.face, unit, 0.7), self.rng.uniform(0.45, 0.65)
        if unit == "°" and self.rng.random() < 0.4:
            return fonts.glyph("URWGothic-Book", "o", 0.55), self.rng.uniform(0.7, 1.1)
        return fonts.glyph(self.style.face, unit), self.rng.choice([0, self.rng.uniform(0, 0.45)])

    def point(self, width: float, unit: str) -> None:
        if unit:
            glyph, rise = self.unit(unit)
            self.stamp(glyph, round(self.pen + (width - glyph.ink.shape[1]) / 2), rise)
        self.put(fonts.glyph(self.style.face, self.style.point), ".", width)

    def number(self, text: str, unit: str = "") -> None:
        """Sets digits, signs, thin spaces, and a point with `unit` over it."""
        style = self.style
        width = fonts.glyph(style.face, "0").advance
        for character in text:
            if character == " ":
                self.pen += style.group_gap * width
            elif character == ".":
                self.point(style.point_width * width, unit)
            elif character in "+-":
                self.pen += style.sign_gap * width
                self.put(fonts.glyph(style.sign_face, character.replace("-", style.minus)), character)
            else:
                glyph = fonts.glyph(style.face, character)
                self.put(
                    glyph, character, (width if style.is_tabular else glyph.advance) * (1 + style.tracking)
                )

    def digits(self, count: int) -> str:
        return "".join(self.rng.choices(string.digits, k=count))

    def label(self, letter: str) -> None:
        self.words(letter, self.rng.choice([*fonts.ITALICS, *[self.style.face] * 4]))
        index = self.rng.choice("0123456")
        if self.rng.random() < 0.85:
            self.put(fonts.glyph(self.style.face, index, 0.7), "_", rise=-self.rng.uniform(0.15, 0.35))
        else:
            self.words(index, self.style.face)

    def rule(self) -> None:
        left = round(self.pen)
        self.ink[:, max(left, 0) : max(left + self.rng.randint(1, 5), 0)] = 1

    def cell(self) -> None:
        rng = self.rng
        text = f"{self.digits(4)} {self.digits(rng.choice([3, 3, 4]))}"
        if rng.random() < 0.36:
            text = f"{self.digits(rng.choice([1, 1, 2, 3]))}.{text}"
        else:
            text = text[rng.randrange(len(text) - (rng.random() < 0.6)) :].strip()
        self.number(text + rng.choice("+-"), "°" * (rng.random() < self.style.degree_share))

    def row(self, has_rules: bool) -> None:
        """Cells, some after a row's label or a rule."""
        rng = self.rng
        while self.pen < WIDTH:
            self.label("a") if rng.random() < 0.1 else self.cell()
            self.skip(rng.uniform(0.2, 1.2))
            if has_rules and rng.random() < 0.7:
                self.rule()
            self.skip(rng.choice([rng.uniform(0.5, 1.5), rng.uniform(0.5, 3.5)]))

    def heading(self) -> str:
        rng = self.rng
        if rng.random() < 0.15:
            return f"{rng.choice(['MOON', 'MOON', 'Moon'])}, {rng.choice(['19', '20'])}{self.digits(2)}"
        month = calendar.month_name[rng.randint(1, 12)]
        month = rng.choices([month, month.upper(), month[:3] + "."], [80, 13, 7])[0]
        return f"{month} {rng.randint(0, 32)}"

    def headings(self) -> None:
        face = self.rng.choice([self.style.face, self.rng.choice(fonts.DISPLAY_FACES)])
        while self.pen < WIDTH:
            self.words(self.heading(), face)
            self.skip(self.rng.uniform(1, 3))

    def sexagesimal(self) -> None:
        *units, last = list(self.rng.choice(["dhms", "hms", "°′″", "′″", "°'\""]))
        for unit in units:
            self.number(self.digits(2))
            glyph, rise = self.unit(unit)
            self.put(glyph, unit, rise=rise)
            self.skip(self.rng.uniform(0.1, 0.6))
        if self.rng.random() < 0.6:
            self.number(f"{self.digits(2)}.{self.digits(self.rng.randint(2, 3))}", last)
        else:
            self.number(self.digits(2))
            glyph, rise = self.unit(last)
            self.put(glyph, last, rise=rise)

    def notes(self) -> None:
        """Prose, and the figures of a worked example."""
        rng = self.rng
        while self.pen < WIDTH:
            kind = rng.random()
            face = self.style.face if rng.random() < 0.8 else rng.choice(fonts.ITALICS)
            if kind < 0.4:
                self.words(rng.choice(WORDS), face)
            elif kind < 0.5:
                self.words(
                    "".join(rng.choices(string.ascii_letters + "():;/±αδπ", k=rng.randint(1, 6))), face
                )
            elif kind < 0.6:
                self.words(rng.choice(["p =", "ΔT =", "TT =", "α =", "δ =", "π =", "="]), face)
            elif kind < 0.7:
                self.label("b")
            elif kind < 0.8:
                self.number(f"{rng.choice('+-')}{self.digits(1)}.{self.digits(3)} {self.digits(4)}", "°")
            else:
                self.sexagesimal()
            self.skip(rng.uniform(0.35, 0.9))


@dataclass(frozen=True)
class Typeset:
    ink: Picture
    # Of the middle line alone.
    marks: list[Mark]
    is_table: bool


def typeset(rng: Random, is_varied: bool) -> Typeset:
    """A line between two others, or now and then the gap between two lines."""
    ink, style = np.zeros((HEIGHT, WIDTH), np.float32), Style.random(rng, is_varied)
    kind = rng.choices(["row", "headings", "notes", "gap"], [72, 14, 11, 3])[0]
    leading = DIGIT_HEIGHT * rng.uniform(1.38, 2.0) * (0.55 if kind == "gap" else 1)
    for side in (-1, 1):
        if rng.random() < 0.6:
            Line(rng, style, ink, round(BASELINE + side * leading), -rng.uniform(0, WIDTH / 5)).row(False)
        elif rng.random() < 0.4:
            top = round(HEIGHT / 2 + side * DIGIT_HEIGHT * rng.uniform(0.72, 1.2))
            ink[top : top + rng.randint(1, 5)] = 1
    line = Line(rng, style, ink, BASELINE, DIGIT_HEIGHT * rng.uniform(-1, 2))
    if kind == "row":
        line.row(has_rules=rng.random() < 0.2)
    elif kind == "headings":
        line.headings()
    elif kind == "notes":
        line.notes()
    elif rng.random() < 0.4:
        ink[HEIGHT // 2 : HEIGHT // 2 + rng.randint(1, 8)] = 1
    return Typeset(ink, line.marks, kind == "row")

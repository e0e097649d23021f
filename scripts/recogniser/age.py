"""Prints, stains and scans a typeset line, and cuts it out as the reader would."""

import math
from dataclasses import dataclass
from functools import cache
from random import Random

import cv2
import numpy as np
from numpy.typing import NDArray

from .fonts import DIGIT_HEIGHT, Picture
from .typeset import ALPHABET, HEIGHT, WIDTH, typeset

# A strip's rows, and the height of a digit in it, as in crates/scan/src/network.rs.
ROWS, STRIP_DIGIT = 24, 13
COLUMNS = 192
# Columns from one output of the network to the next.
STEP = 2
# A glyph is present at every output so near to its centre, in columns, and absent from so far away.
PRESENT, ABSENT = 1.1, 2.3
# Its class is labelled over a slightly wider range, so that it is right wherever the peak falls.
CLASSED = 2.0
UNLABELLED = -1
# A blot that covers this share of the line's height hides a glyph.
HIDDEN = 0.6


@dataclass(frozen=True)
class Example:
    """A strip with the target outputs for each step."""

    # Darkness, where the page's usual stroke is 100.
    strip: NDArray[np.int16]
    presence: Picture
    labels: NDArray[np.int8]
    # How far the line lies below the strip's middle, in digit heights.
    drop: Picture
    # The logarithm of the digits' height over STRIP_DIGIT.
    size: float


@cache
def white_noise() -> Picture:
    return np.random.default_rng(0).standard_normal((1024, 2048), np.float32)


def noise(rng: Random, shape: tuple[int, ...], grain: float = 1) -> Picture:
    """A random surface with a standard deviation of about 1, which is smooth over `grain` pixels."""
    rows, columns = (math.ceil(side / grain) + (grain > 1) for side in shape)
    source = white_noise()
    top, left = rng.randrange(source.shape[0] - rows), rng.randrange(source.shape[1] - columns)
    coarse = source[top : top + rows, left : left + columns]
    return coarse if grain == 1 else resized(coarse, shape, cv2.INTER_CUBIC)


def resized(picture: Picture, shape: tuple[int, ...], method: int) -> Picture:
    return np.asarray(cv2.resize(picture, shape[::-1], interpolation=method), np.float32)


def blurred(picture: Picture, across: float, down: float) -> Picture:
    return np.asarray(cv2.GaussianBlur(picture, (0, 0), across, sigmaY=down), np.float32)


def redrawn(rng: Random, type_: Picture) -> Picture:
    """`type_` distorted into a plausible other typeface, by moving each bowl and stroke a little."""
    rows, columns = np.indices(type_.shape, np.float32)
    # At most a twentieth of a digit's height, on average. More would turn a 3 into a 5.
    reach, grain = rng.uniform(0.4, 1.9), rng.uniform(14, 26)
    across, down = (reach * noise(rng, type_.shape, grain) for _ in "xy")
    return np.asarray(cv2.remap(type_, columns + across, rows + down, cv2.INTER_LINEAR), np.float32)


def inked(rng: Random, type_: Picture) -> Picture:
    """The impression of `type_`: too heavy or too light, ragged, and with voids."""
    kind = rng.choices(["sharp", "usual", "light"], [8, 60, 32])[0]
    if kind == "sharp":
        return type_
    if kind == "light":
        reach, level = rng.uniform(1.2, 1.9), rng.uniform(0.48, 0.7)
    else:
        reach, level = rng.uniform(0.8, 1.9), min(0.7, max(0.17, rng.gauss(0.44, 0.13)))
    surface = blurred(type_, reach, reach) + rng.uniform(0, 0.07) * noise(rng, type_.shape, 150)
    surface += rng.uniform(0, min(0.09, level / 4)) * noise(rng, type_.shape, rng.uniform(2, 6))
    ink: Picture = np.clip((surface - level) * rng.uniform(3.5, 8) + 0.5, 0, 1)
    if rng.random() < 0.15:
        ink *= np.clip(rng.uniform(2.2, 4) + 2 * noise(rng, ink.shape, rng.uniform(2, 7)), 0, 1)
    if rng.random() < 0.25:
        ink *= np.clip(0.85 + 0.15 * noise(rng, ink.shape, rng.uniform(15, 120)), 0.4, 1)
    return ink


def add_specks(rng: Random, ink: Picture) -> None:
    for _ in range(rng.choices([0, 1, 3, 10, 40], [45, 25, 18, 9, 3])[0]):
        centre = (rng.randrange(WIDTH), rng.randrange(HEIGHT))
        axes = (rng.randint(1, 4), rng.randint(1, 4))
        cv2.ellipse(ink, centre, axes, rng.uniform(0, 180), 0, 360, (rng.choice([1, 1, 0.6, 0]),), -1)
    if rng.random() < 0.04:
        # A hair, a scratch or a pencil's stroke.
        x = rng.randrange(WIDTH)
        cv2.line(
            ink, (x, 0), (x + rng.randint(-200, 200), HEIGHT), (rng.choice([0.7, 0.4, 0]),), rng.randint(1, 2)
        )


def add_blot(rng: Random, ink: Picture) -> NDArray[np.bool_]:
    """Blots one line in ten, and gives the columns that are hidden."""
    if rng.random() > 0.1:
        return np.zeros(WIDTH, np.bool_)
    blot = np.zeros_like(ink)
    x, y = rng.randrange(WIDTH), round(rng.gauss(HEIGHT / 2, DIGIT_HEIGHT / 5))
    across = round(DIGIT_HEIGHT * rng.choice([rng.uniform(0.3, 0.8), rng.uniform(0.4, 3.5)]))
    down = round(DIGIT_HEIGHT * rng.uniform(0.35, 1.1))
    if rng.random() < 0.25:
        cv2.rectangle(blot, (x - across, y - down), (x + across, y + down), (1,), -1)
    else:
        cv2.ellipse(blot, (x, y), (across, down), rng.gauss(0, 10), 0, 360, (1,), -1)
    edge = blurred(blot, 4, 4) * (1 + rng.uniform(0, 0.25) * noise(rng, blot.shape, 12))
    blot = np.clip((edge - 0.5) * rng.uniform(2, 10) + 0.5, 0, 1)
    ink += blot * (rng.choice([1, 1, rng.uniform(0.6, 1.15)]) - ink)
    covered = blot[(HEIGHT - DIGIT_HEIGHT) // 2 : (HEIGHT + DIGIT_HEIGHT) // 2].mean(axis=0)
    return np.asarray(covered > HIDDEN)


def add_show_through(rng: Random, ink: Picture, behind: Picture) -> None:
    if rng.random() < 0.5:
        mirrored = np.roll(behind[:, ::-1], rng.randrange(HEIGHT), axis=0)
        spread = rng.uniform(1, 4)
        ink += (1 - ink) * rng.uniform(0.04, 0.3) * blurred(mirrored, spread, spread)


def compressed(paper: Picture, quality: int) -> Picture:
    _, data = cv2.imencode(".jpg", (paper * 255).astype(np.uint8), [cv2.IMWRITE_JPEG_QUALITY, quality])
    return np.asarray(cv2.imdecode(data, cv2.IMREAD_GRAYSCALE), np.float32) / np.float32(255)


def scanned(rng: Random, ink: Picture) -> Picture:
    """The darkness of a scan of `ink`, at the scan's own resolution."""
    is_bilevel = rng.random() < 0.33
    # Digits of 8-point type are 11 pixels high at 150 dpi.
    digit = rng.choice(
        [rng.uniform(12, 24), rng.uniform(18, 36)]
        if is_bilevel
        else [rng.uniform(9, 14), rng.uniform(11, 28)]
    )
    blur = rng.uniform(0.4, 1.9 if is_bilevel else 2.9)
    shape = (round(HEIGHT * digit / DIGIT_HEIGHT), round(WIDTH * digit / DIGIT_HEIGHT))
    smear = [rng.uniform(0.85, 1.15) for _ in "xy"]
    seen = resized(blurred(ink, blur * smear[0], blur * smear[1]), shape, cv2.INTER_AREA)
    light = rng.uniform(0.5, 0.97)
    contrast = rng.uniform(0.55, 0.95)
    grain = rng.uniform(0, 0.045 + 0.002 * digit) * contrast
    paper: Picture = light * (1 - contrast * seen) + grain * noise(rng, shape, rng.choice([1, 1, 1.6]))
    if is_bilevel:
        # An operator sets the threshold by the strokes, and so never loses them all.
        stroke = float(np.percentile(seen[::2, ::2], 98))
        level = contrast * max(0.3, stroke * rng.uniform(0.33, 0.72))
        return (paper < light * (1 - level)).astype(np.float32)
    if rng.random() < 0.12:
        paper += rng.uniform(0.5, 1.5) * (paper - blurred(paper, 1.2, 1.2))
    paper = np.clip(paper, 0, 1)
    if rng.random() < 0.55:
        paper = compressed(paper, rng.randint(22, 85))
    return 1 - paper / light


@dataclass(frozen=True)
class Cut:
    """How a strip lies over the typeset line. The reader is never exact in any of these."""

    size: float
    stretch: float
    shear: float
    # The line's drop at the first and the last column, in digit heights.
    drops: tuple[float, float]

    @staticmethod
    def random(rng: Random, is_table: bool) -> "Cut":
        is_far = rng.random() < (0.1 if is_table else 0.35)
        drop = rng.uniform(-0.3, 0.3) if is_far else rng.gauss(0, 0.05)
        return Cut(
            size=math.exp(rng.uniform(-0.3, 0.45) if is_far else rng.gauss(0, 0.055)),
            stretch=math.exp(rng.gauss(-0.02, 0.085)),
            shear=rng.gauss(0, 0.065),
            drops=(drop + rng.gauss(0, 0.04), drop + rng.gauss(0, 0.04)),
        )

    @property
    def columns_a_pixel(self) -> float:
        return self.size * self.stretch * STRIP_DIGIT / DIGIT_HEIGHT

    def strip(self, scan: Picture) -> Picture:
        shape = (round(HEIGHT * self.size * STRIP_DIGIT / DIGIT_HEIGHT), round(WIDTH * self.columns_a_pixel))
        page = resized(scan, shape, cv2.INTER_AREA if shape[0] < scan.shape[0] else cv2.INTER_CUBIC)
        first, last = (STRIP_DIGIT * drop for drop in self.drops)
        to_page = np.array(
            [
                [1, self.shear, -self.shear * (ROWS / 2 + first)],
                [(first - last) / COLUMNS, 1, (shape[0] - ROWS) / 2 - first],
            ]
        )
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return np.asarray(cv2.warpAffine(page, to_page, (COLUMNS, ROWS), flags=flags), np.float32)


def example(rng: Random, behind: Picture, is_varied: bool) -> tuple[Example, Picture]:
    """A new example, through which `behind` may show, and its own type."""
    line = typeset(rng, is_varied)
    type_ = redrawn(rng, line.ink) if is_varied and rng.random() < 0.4 else line.ink
    ink = inked(rng, type_).copy()
    # Nobody could read a line whose ink has nearly all gone.
    while ink.sum() < 0.3 * type_.sum():
        ink = inked(rng, type_).copy()
    add_specks(rng, ink)
    hidden = add_blot(rng, ink)
    add_show_through(rng, ink, behind)
    cut = Cut.random(rng, line.is_table)
    strip = cut.strip(scanned(rng, ink))
    stroke = max(0.2, float(np.percentile(strip[5:-5], 98.5))) if line.marks else rng.uniform(0.4, 1)
    if rng.random() < 0.25:
        # The line may be in a faint patch of a dark page.
        stroke = min(2 * stroke, max(stroke, rng.uniform(0.5, 1)))
    darkness = strip * math.exp(rng.gauss(0, 0.2)) / stroke + rng.gauss(0, 0.035)

    steps = (np.arange(COLUMNS // STEP) + 0.5) * STEP
    # The far one stands for no mark at all.
    centres = np.array([-WIDTH, *(mark.centre for mark in line.marks if mark.centre < WIDTH)])
    classes = np.array([UNLABELLED, *(mark.label for mark in line.marks)])
    distances = np.abs(steps[:, None] - centres * cut.columns_a_pixel)
    distance = distances.min(axis=1)
    presence = np.clip((ABSENT - distance) / (ABSENT - PRESENT), 0, 1)
    labels = np.where(distance < CLASSED, classes[distances.argmin(axis=1)], UNLABELLED)
    pixels = (steps / cut.columns_a_pixel).astype(int)
    is_hidden = hidden[np.minimum(pixels, WIDTH - 1)] & (pixels < WIDTH)
    presence[is_hidden], labels[is_hidden] = 1, ALPHABET.index("#")
    return Example(
        strip=np.round(100 * darkness).astype(np.int16),
        presence=presence.astype(np.float32),
        labels=labels.astype(np.int8),
        drop=np.linspace(*cut.drops, len(steps), dtype=np.float32),
        size=math.log(cut.size),
    ), line.ink

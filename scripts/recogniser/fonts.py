"""The typefaces that the network is trained on, as bitmaps of one digit height."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

Picture = NDArray[np.float32]

# Pixels in the height of a digit as it is typeset: about 520 dpi for 8-point type.
DIGIT_HEIGHT = 39
FOLDERS = (Path("/usr/share/fonts"), Path("/usr/share/texmf/fonts"))

# Debian's package, and the faces taken from it: the text faces, then the bold and italic ones. Caladea, Clear
# Sans, Ikarius, Junicode, Karla and Yrsa are left out on purpose, since scans are measured in them.
PACKAGES = {
    "fonts-urw-base35": (
        (
            "NimbusRoman-Regular C059-Roman P052-Roman URWBookman-Light URWGothic-Book NimbusSans-Regular "
            "NimbusSansNarrow-Regular NimbusMonoPS-Regular NimbusMonoPS-Bold"
        ),
        (
            "NimbusRoman-Bold NimbusRoman-Italic C059-Bold C059-Italic P052-Bold P052-Italic URWBookman-Demi "
            "NimbusSans-Bold NimbusSansNarrow-Bold URWGothic-Demi NimbusRoman-BoldItalic"
        ),
    ),
    "fonts-liberation": (
        "LiberationSerif-Regular LiberationSans-Regular LiberationMono-Regular LiberationSansNarrow-Regular",
        "LiberationSerif-Bold LiberationSerif-Italic LiberationSans-Bold LiberationSans-Italic",
    ),
    "fonts-lmodern": (
        "lmroman10-regular lmroman8-regular lmroman6-regular lmsans8-regular lmmono10-regular",
        "lmroman10-bold lmroman8-italic lmromandemi10-regular lmsans10-bold",
    ),
    "fonts-cmu": ("cmunorm cmunbmr", "cmunobx"),
    "fonts-dejavu": (
        "DejaVuSerif DejaVuSerifCondensed DejaVuSans DejaVuSansCondensed DejaVuSansMono",
        "DejaVuSerif-Bold DejaVuSans-Bold DejaVuSerif-Italic",
    ),
    "fonts-freefont-otf": ("FreeSerif FreeSans FreeMono", "FreeSerifBold FreeSerifItalic"),
    "fonts-stix": ("STIXGeneral-Regular", "STIXGeneral-Bold STIXGeneral-Italic"),
    "fonts-linuxlibertine": ("LinLibertine_R LinBiolinum_R", "LinLibertine_RB LinLibertine_RI"),
    "fonts-sil-charis": ("CharisSIL-Regular", "CharisSIL-Bold"),
    "fonts-sil-doulos": ("DoulosSIL-Regular", ""),
    "fonts-oldstandard": ("OldStandard-Regular", "OldStandard-Bold"),
    "fonts-cardo": ("Cardo104s", ""),
    "fonts-gfs-didot": ("GFSDidot", ""),
    "fonts-adf-accanthis": ("AccanthisADFStd-Regular", ""),
    "fonts-adf-baskervald": ("BaskervaldADFStd", "BaskervaldADFStd-Bold"),
    "fonts-adf-berenis": ("BerenisADFPro-Regular", ""),
    "fonts-adf-gillius": ("GilliusADF-Regular", ""),
    "fonts-adf-tribun": ("TribunADFStd-Regular", ""),
    "fonts-noto-core": ("NotoSerif-Regular NotoSans-Regular", "NotoSerif-Bold"),
    "fonts-crosextra-carlito": ("Carlito-Regular", "Carlito-Bold"),
    "fonts-roboto-unhinted": ("Roboto-Regular RobotoCondensed-Regular", ""),
    "fonts-go": ("Go-Regular Go-Mono", ""),
    "fonts-inconsolata": ("Inconsolata", ""),
}
# For the second round: digits of rarer build, such as a 3 with a flat top, an open 4 and a 1 without a foot.
UNUSUAL_PACKAGES = {
    "fonts-paratype": "PTF55F PTZ55F PTS55F PTN57F PTM55F",
    "fonts-sil-gentiumplus": "GentiumPlus-Regular GentiumBookPlus-Regular",
    "fonts-sil-andika": "Andika-Regular",
    "fonts-adf-irianis": "IrianisADFStyleStd-Regular",
    "fonts-adf-libris": "LibrisADFStd-Regular",
    "fonts-adf-mekanus": "MekanusADFStd-Regular",
    "fonts-adf-romande": "RomandeADFStd-Regular",
    "fonts-adf-universalis": "UniversalisADFStd-Regular",
    "fonts-adf-verana": "Verana-Regular",
    "fonts-gfs-artemisia": "GFSArtemisia",
    "fonts-gfs-neohellenic": "GFSNeohellenic",
    "fonts-averia-serif-gwf": "AveriaSerifGWF-Light",
    "fonts-roboto-slab": "RobotoSlab-Light",
    "fonts-lato": "Lato-Regular",
    "fonts-cantarell": "Cantarell-Regular",
    "fonts-b612": "B612-Regular",
    "fonts-ocr-b": "OCRB",
    "fonts-mononoki": "mononoki-Regular",
    "fonts-quicksand": "Quicksand-Regular",
    "fonts-routed-gothic": "routed-gothic",
    "fonts-league-spartan": "LeagueSpartan-Regular",
}
UNUSUAL_FACES = [name for faces in UNUSUAL_PACKAGES.values() for name in faces.split()]
TEXT_FACES = [name for text, _ in PACKAGES.values() for name in text.split()]
DISPLAY_FACES = [name for _, display in PACKAGES.values() for name in display.split()]
# The Almanac is set in Times, so similar typefaces are drawn more often than the rest.
TIMES = ["NimbusRoman-Regular", "LiberationSerif-Regular", "STIXGeneral-Regular", "FreeSerif"]
# So are typefaces with hairlines, in which a lightly printed 4 resembles a 1.
DELICATE = (
    "lmroman10-regular lmroman8-regular OldStandard-Regular GFSDidot BerenisADFPro-Regular BaskervaldADFStd "
    "P052-Roman C059-Roman LinLibertine_R NimbusMonoPS-Regular FreeMono"
).split()
ITALICS = [name for name in DISPLAY_FACES if "talic" in name]
# Has every character that is typeset, for the faces that lack one.
COMPLETE = "STIXGeneral-Regular"


@dataclass(frozen=True)
class Glyph:
    ink: Picture
    # From the pen on the baseline to the bitmap's top left corner.
    left: int
    top: int
    advance: float


@cache
def path(face: str) -> Path:
    for folder in FOLDERS:
        for found in sorted(folder.rglob(f"{face}.[ot]tf")):
            return found
    packages = " ".join([*PACKAGES, *UNUSUAL_PACKAGES])
    raise SystemExit(f"the font {face} is missing; run: apt-get install {packages}")


@cache
def font(face: str, scale: float) -> ImageFont.FreeTypeFont:
    """`face` at the size where its digits are `scale` times DIGIT_HEIGHT high."""
    trial_size = 400
    _, top, _, bottom = ImageFont.truetype(path(face), trial_size).getbbox("08")
    return ImageFont.truetype(path(face), trial_size * scale * DIGIT_HEIGHT / (bottom - top))


@cache
def glyph(face: str, character: str, scale: float = 1.0) -> Glyph:
    sized = font(face, scale)
    if face != COMPLETE and bytes(sized.getmask(character)) == bytes(sized.getmask("\uffff")):
        return glyph(COMPLETE, character, scale)
    left, top, right, bottom = (int(edge) for edge in sized.getbbox(character, anchor="ls"))
    bitmap = Image.new("L", (max(1, right - left), max(1, bottom - top)))
    ImageDraw.Draw(bitmap).text((-left, -top), character, fill=255, font=sized, anchor="ls")
    return Glyph(np.asarray(bitmap, np.float32) / np.float32(255), left, top, sized.getlength(character))

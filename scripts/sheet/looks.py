"""What the sheet shows, and how legibly."""

import re
from pathlib import Path

from playwright.sync_api import Page, expect

from .browser import ALMANAC, Reader, require

# The least contrast that WCAG 2 allows for ordinary text.
LEAST_CONTRAST = 4.5
WIDE, NARROW = 1080, 360
# The size of a target in pixels that WCAG 2 recommends (criterion 2.5.5).
FINGERTIP = 44
LINES_OF_TEXT = (
    "own => { const all = new Range(); all.selectNodeContents(own); return all.getClientRects().length }"
)
COLOURED = ("body", "h1", "del", "ins", ".detail", "a.message", ".warning .kind", ".misfit", ".keep")


def luminance(colour: str) -> float:
    channels = [int(part) / 255 for part in re.findall(r"\d+", colour)[:3]]
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


def style(page: Page, selector: str, name: str) -> str:
    script = "(element, name) => getComputedStyle(element)[name]"
    return str(page.locator(selector).first.evaluate(script, name))


def check_content(reader: Reader) -> None:
    page = reader.page
    reader.open(ALMANAC)
    expect(page.locator("h1")).to_contain_text("2 errors")
    expect(page.locator("h1")).to_be_in_viewport()
    expect(page.locator(".page")).to_have_count(23)
    expect(page.locator("td.flag del")).to_have_text(["3 525−", "218 902−"])
    expect(page.locator("td.flag ins")).to_have_text(["3 525+", "218 902+"])
    expect(page.locator("td.flag mark")).to_have_text(["−", "+", "−", "+"])
    expect(page.locator("main")).not_to_contain_text("`")
    expect(page.locator("svg")).to_have_count(6)
    expect(page.locator("svg").nth(2)).to_contain_text("up to 2 units, or 0.000072″+2−2+1−1")
    expect(page.locator("svg a")).to_have_count(4)
    page.locator("svg a").first.click()
    expect(page.locator("td:target")).to_contain_text("218 902")


def check_legibility(reader: Reader) -> None:
    page = reader.page
    reader.open(ALMANAC)
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        paper = luminance(style(page, ".verdict", "backgroundColor"))
        require((paper < 0.5) == (scheme == "dark"), f"the {scheme} scheme is not followed")
        for selector in COLOURED:
            low, high = sorted([paper, luminance(style(page, selector, "color"))])
            require((high + 0.05) / (low + 0.05) >= LEAST_CONTRAST, f"{selector} is faint")
    require(style(page, "td.flag", "outlineStyle") != "none", "only colour flags a cell")
    page.emulate_media(media="print")
    expect(page.locator("nav")).to_be_hidden()
    require(luminance(style(page, "body", "color")) < 0.1, "print is not dark on white")
    for paper_size in ("A4", "Letter"):
        printed = len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper_size)))
        require(24 <= printed <= 25, f"23 pages and the findings take {printed} of {paper_size}")
    page.emulate_media(media="screen", color_scheme="light")


def check_paper(reader: Reader) -> None:
    page = reader.page
    reader.open("fixtures/scans/stained.tif")
    drawn = page.evaluate("[...document.images].filter((image) => image.naturalWidth > 0).length")
    require(drawn == 8, f"4 cells and their rows make {drawn} pictures")
    page.set_viewport_size({"width": NARROW, "height": 740})
    require(page.evaluate("document.documentElement.scrollWidth") == NARROW, "a phone must scroll sideways")
    page.set_viewport_size({"width": WIDE, "height": 900})


def check_a_phone(reader: Reader) -> None:
    page = reader.page
    page.context.new_cdp_session(page).send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    page.set_viewport_size({"width": NARROW, "height": 740})
    reader.open(ALMANAC)
    expect(page.locator("kbd:visible")).to_have_count(0)
    require("Press" not in page.locator(".steps").inner_text(), "the instructions speak of keys")
    page.locator("[data-action=suggested]").first.click()
    reader.wait_for_download(page.locator("#save").click)
    heights = page.locator("button:visible").evaluate_all("all => all.map((own) => own.offsetHeight)")
    require(min(heights) >= FINGERTIP, f"a button is {min(heights)} pixels high")
    sides = page.locator("table a").evaluate_all("all => all.flatMap((a) => [a.offsetWidth, a.offsetHeight])")
    require(min(sides) >= FINGERTIP, f"a link in the tables has a side of {min(sides)} pixels")
    flag = page.locator("#notice .command span", has_text="--decisions")
    require(flag.evaluate(LINES_OF_TEXT) == 1, "the command breaks inside a flag")
    require(page.evaluate("document.documentElement.scrollWidth") == NARROW, "a phone must scroll sideways")


def take_screenshot(reader: Reader, folder: Path) -> None:
    reader.open("fixtures/scans/stained.tif", "--edition", "none")
    reader.page.set_viewport_size({"width": WIDE, "height": 800})
    reader.press("n")
    reader.type("966 800-")
    reader.page.evaluate("scrollTo(0, 0)")
    reader.page.screenshot(path=folder / "proof-sheet.png")

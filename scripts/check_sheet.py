#!/usr/bin/env python3
"""Try the proof sheet in headless Chromium, as a reader would.

    python3 scripts/check_sheet.py MOONPOLY [--screenshots FOLDER]

Needs `chromium` on PATH and the PyPI package playwright.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

ROOT = Path(__file__).resolve().parent.parent
ALMANAC = Path("fixtures/almanac-2012.txt")
MARKUP = "<img src=x onerror=alert(1)>"
# The least contrast that WCAG 2 allows for ordinary text.
LEAST_CONTRAST = 4.5


def require(condition: bool, what: str) -> None:
    if not condition:
        sys.exit(f"the proof sheet fails: {what}")


def show(page: Page, program: Path, source: Path, folder: Path) -> None:
    """Checks `source` and opens its sheet."""
    sheet = folder / "proof.html"
    command = [str(program), "check", str(source), "--format", "html", "-o", str(sheet)]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    require(result.returncode == 1, f"check should find errors: {result.stderr}")
    page.goto(sheet.as_uri())


def luminance(colour: str) -> float:
    channels = [int(part) / 255 for part in re.findall(r"\d+", colour)[:3]]
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


def style(page: Page, selector: str, name: str) -> str:
    script = "(element, name) => getComputedStyle(element)[name]"
    return str(page.locator(selector).first.evaluate(script, name))


def check_content(page: Page) -> None:
    expect(page.locator("h1")).to_contain_text("2 errors")
    expect(page.locator("h1")).to_be_in_viewport()
    expect(page.locator(".page")).to_have_count(23)
    expect(page.locator("td.flag del")).to_have_text(["3 525−", "218 902−"])
    expect(page.locator("td.flag ins")).to_have_text(["3 525+", "218 902+"])
    expect(page.locator("td.flag mark")).to_have_text(["−", "+", "−", "+"])
    expect(page.locator("svg")).to_have_count(6)
    expect(page.locator("svg a")).to_have_count(4)


def check_navigation(page: Page) -> None:
    for key, digits in [("n", "3 525"), ("n", "218 902"), ("p", "3 525")]:
        page.keyboard.press(key)
        expect(page.locator("td:focus")).to_contain_text(digits)
        expect(page.locator("td:focus")).to_be_in_viewport()
    page.locator("svg a").first.click()
    expect(page.locator("td:target")).to_contain_text("218 902")


def check_legibility(page: Page) -> None:
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        paper = luminance(style(page, ".verdict", "backgroundColor"))
        require((paper < 0.5) == (scheme == "dark"), f"the {scheme} scheme is not followed")
        for selector in ("body", "h1", "del", "ins", ".detail", "a.message", ".warning .kind"):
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


def check_text_stays_text(page: Page, program: Path, folder: Path) -> None:
    source = folder / f"{MARKUP}.txt"
    source.write_text((ROOT / ALMANAC).read_text().replace("358 988+", "358 <img//>988-"))
    show(page, program, source, folder)
    expect(page.locator(".file")).to_contain_text(MARKUP)
    expect(page.locator(".finding").first).to_contain_text("<img//>")
    expect(page.locator("img")).to_have_count(0)


def take_screenshots(page: Page, folder: Path) -> None:
    page.reload()
    page.evaluate("scrollTo(0, 0)")
    page.screenshot(path=folder / "proof-sheet.png")
    page.emulate_media(color_scheme="dark")
    page.keyboard.press("n")
    page.screenshot(path=folder / "proof-sheet-page.png")


def main() -> None:
    parser = argparse.ArgumentParser(description="Try the proof sheet in Chromium.")
    parser.add_argument("program", type=Path, help="the moonpoly binary")
    parser.add_argument("--screenshots", type=Path, help="a folder for two screenshots")
    args = parser.parse_args()
    chromium = shutil.which("chromium") or sys.exit("install Chromium, as `chromium` on PATH")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1080, "height": 1240}, offline=True)
        trouble: list[str] = []
        page.on("request", lambda r: None if r.url.startswith("file:") else trouble.append(r.url))
        page.on("pageerror", lambda error: trouble.append(error.message))
        page.on("console", lambda message: trouble.append(message.text))
        show(page, args.program.resolve(), ALMANAC, Path(scratch))
        check_content(page)
        check_navigation(page)
        check_legibility(page)
        if args.screenshots:
            page.goto(page.url.split("#")[0])
            take_screenshots(page, args.screenshots)
        check_text_stays_text(page, args.program.resolve(), Path(scratch))
        require(not trouble, f"the page reached out or complained: {trouble}")
    print("the proof sheet works in Chromium")


if __name__ == "__main__":
    main()

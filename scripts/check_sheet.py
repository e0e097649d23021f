#!/usr/bin/env python3
"""Try the proof sheet in headless Chromium, as a proofreader would.

    python3 scripts/check_sheet.py MOONPOLY [--screenshots FOLDER]

Needs `chromium` on PATH and the PyPI package playwright.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from sheet import deciding, looks
from sheet.browser import FIXTURES, Reader, require

CHECKS = (
    looks.check_content,
    looks.check_legibility,
    looks.check_paper,
    deciding.check_a_blotted_scan_is_settled,
    deciding.check_a_confirmed_error_is_a_misprint,
    deciding.check_an_unclear_cell_is_in_the_second_list,
    deciding.check_the_misfit_follows_the_typing,
    deciding.check_work_is_undone_and_survives_a_reload,
    deciding.check_text_stays_text,
)


def main() -> None:
    parser = argparse.ArgumentParser(description="Try the proof sheet in Chromium.")
    parser.add_argument("program", type=Path, help="the moonpoly binary")
    parser.add_argument("--screenshots", type=Path, help="a folder for the README's picture")
    args = parser.parse_args()
    chromium = shutil.which("chromium") or sys.exit("install Chromium, as `chromium` on PATH")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": looks.WIDE, "height": 900}, offline=True)
        trouble: list[str] = []
        page.on("request", lambda r: None if r.url.startswith("file:") else trouble.append(r.url))
        page.on("pageerror", lambda error: trouble.append(error.message))
        page.on("console", lambda message: trouble.append(message.text))
        reader = Reader(page, args.program.resolve(), Path(scratch))
        (reader.folder / "fixtures").symlink_to(FIXTURES)
        for check in CHECKS:
            check(reader)
            require(not trouble, f"the page reached out or complained: {trouble}")
            print(check.__name__.removeprefix("check_").replace("_", " "), "... ok", flush=True)
        if args.screenshots:
            looks.take_screenshot(reader, args.screenshots)


if __name__ == "__main__":
    main()

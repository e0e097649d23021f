#!/usr/bin/env python3
"""Try the proof sheet in headless Chromium and Firefox, as a proofreader would.

    python3 scripts/check_sheet.py MOONPOLY [--screenshots FOLDER] [--only WORD]

Needs `chromium` and `firefox-esr` on PATH, and the PyPI packages playwright and marionette-driver.
"""

import argparse
import json
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from playwright.sync_api import BrowserType, Error, sync_playwright

from sheet import deciding, finishing, firefox, looks, lost_days, saving, slips
from sheet.browser import FIXTURES, Desk, Reader, require

Check = Callable[[Reader], None]
CHECKS: list[Check] = [
    check
    for module in (looks, deciding, slips, saving, lost_days, finishing)
    for name, check in vars(module).items()
    if name.startswith("check_")
]
# The milliseconds to wait for a part of the page. Only a failing check waits this long.
PATIENCE = 10_000


def installed(name: str) -> str:
    return shutil.which(name) or sys.exit(f"install `{name}` on PATH")


@contextmanager
def new_desk(program: Path) -> Iterator[Desk]:
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / "fixtures").symlink_to(FIXTURES)
        yield Desk(program, Path(scratch))


def in_chromium(chromium: BrowserType, check: Check, desk: Desk) -> None:
    """Runs `check` in a new profile, in which the browser names the files that it saves."""
    profile = desk.folder / "profile"
    (profile / "Default").mkdir(parents=True)
    preferences = {"download": {"default_directory": str(desk.folder)}}
    (profile / "Default" / "Preferences").write_text(json.dumps(preferences))
    with chromium.launch_persistent_context(
        profile,
        executable_path=installed("chromium"),
        viewport={"width": looks.WIDE, "height": 900},
        offline=True,
    ) as context:
        context.set_default_timeout(PATIENCE)
        page = context.pages[0]
        context.new_cdp_session(page).send("Browser.setDownloadBehavior", {"behavior": "default"})
        trouble: list[str] = []
        page.on("request", lambda r: None if r.url.startswith("file:") else trouble.append(r.url))
        page.on("pageerror", lambda error: trouble.append(error.message))
        page.on("console", lambda message: trouble.append(message.text))
        check(Reader(desk.program, desk.folder, page))
        require(not trouble, f"the page reached out or complained: {trouble}")


def passes(name: str, check: Callable[[Desk], None], program: Path) -> bool:
    title = name.removeprefix("check_").replace("_", " ")
    try:
        with new_desk(program) as desk:
            check(desk)
    except (AssertionError, Error) as failure:
        print(title, "... FAILED:", failure, flush=True)
        return False
    print(title, "... ok", flush=True)
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description="Try the proof sheet in Chromium and Firefox.")
    parser.add_argument("program", type=Path, help="the moonpoly binary")
    parser.add_argument("--screenshots", type=Path, help="a folder for the README's picture")
    parser.add_argument("--only", default="", help="run only the checks with this in their names")
    args = parser.parse_args()
    program = args.program.resolve()
    with sync_playwright() as playwright:
        checks = {check.__name__: partial(in_chromium, playwright.chromium, check) for check in CHECKS}
        checks["the_main_path_in_firefox"] = partial(firefox.check_the_main_path, installed("firefox-esr"))
        if args.screenshots:
            screenshot = partial(looks.take_screenshot, folder=args.screenshots)
            checks["screenshot"] = partial(in_chromium, playwright.chromium, screenshot)
        results = [passes(name, check, program) for name, check in checks.items() if args.only in name]
    sys.exit(0 if results and all(results) else 1)


if __name__ == "__main__":
    main()

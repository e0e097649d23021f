"""The main path in Firefox, which Playwright can drive only in a build of its own."""

import logging
import socket
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager

from marionette_driver import By, Keys
from marionette_driver.marionette import Marionette

from .browser import BLOTTED, Desk, require, require_truth


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as server:
        return int(server.getsockname()[1])


@contextmanager
def firefox(binary: str, desk: Desk) -> Iterator[Marionette]:
    """A headless Firefox that saves into the folder of `desk`, under names of its own choice."""
    # The list's third entry is "a folder of the user's choice".
    preferences = {"browser.download.folderList": 2, "browser.download.dir": str(desk.folder)}
    logging.disable(logging.INFO)
    log = str(desk.folder / "firefox.log")
    browser = Marionette(bin=binary, port=free_port(), headless=True, prefs=preferences, gecko_log=log)
    try:
        browser.start_session()
        yield browser
    finally:
        browser.cleanup()


def type_keys(browser: Marionette, keys: str) -> None:
    browser.actions.sequence("key", "keyboard").send_keys(keys).perform()


def check_the_main_path(binary: str, desk: Desk) -> None:
    with firefox(binary, desk) as browser:
        browser.navigate(desk.make_sheet(BLOTTED, "--edition", "none").as_uri())
        save = browser.find_element(By.ID, "save")
        # The first value is a slip, which is saved and then corrected.
        type_keys(browser, "n966 801-" + Keys.ENTER)
        desk.wait_for_download(save.click)
        type_keys(browser, "ut966 800-" + Keys.ENTER)
        saved = desk.wait_for_download(save.click)
        [decision] = tomllib.loads(saved.read_text())["decision"]
        require(decision["printed"] == -0.09668, f"{decision} was saved")
        table = desk.run_shown(browser.find_element(By.CSS_SELECTOR, "#notice .command").text, "--to", "csv")
        require_truth(table, days=2)
        browser.refresh()
        left = browser.find_element(By.ID, "left").text
        require(left.startswith("0 of 1"), f"after a reload the bar says {left}")

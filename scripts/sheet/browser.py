"""Drives the program and a browser in a temporary folder, as a user would."""

import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Page

FIXTURES = Path(__file__).resolve().parents[2] / "fixtures"
ALMANAC = "fixtures/almanac-2012.txt"


def require(condition: bool, what: str) -> None:
    if not condition:
        sys.exit(f"the proof sheet fails: {what}")


@dataclass(frozen=True)
class Reader:
    page: Page
    program: Path
    # It has a link to the fixtures, and takes what the browser saves.
    folder: Path

    def run(self, arguments: list[str], status: int) -> str:
        command = [str(self.program), *arguments]
        result = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        require(result.returncode == status, f"{arguments} should end with {status}: {result.stderr}")
        return result.stdout

    def open(self, *arguments: str, status: int = 1) -> None:
        """Checks a table and opens its sheet, with no work left from an earlier one."""
        self.run(["check", *arguments, "--format", "html", "-o", "proof.html"], status)
        self.page.goto((self.folder / "proof.html").as_uri())
        self.page.evaluate("localStorage.clear()")
        self.page.reload()

    def press(self, *keys: str) -> None:
        for key in keys:
            self.page.keyboard.press(key)

    def type(self, text: str) -> None:
        self.page.keyboard.type(text)

    def save(self, key: str = "w") -> Path:
        with self.page.expect_download() as download:
            self.press(key)
        saved = self.folder / download.value.suggested_filename
        download.value.save_as(saved)
        return saved

    def apply(self, *more: str) -> Path:
        """Runs the command that the page shows after saving, and gives the table that it writes."""
        program, *arguments = shlex.split(self.page.locator("#notice .command").inner_text())
        require(program == "moonpoly", f"the command shown is {program}")
        self.run([*arguments, *more], 0)
        return self.folder / arguments[-1]

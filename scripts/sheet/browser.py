"""Drives the program and a browser in a temporary folder, as a user would."""

import shlex
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Locator, Page

FIXTURES = Path(__file__).resolve().parents[2] / "fixtures"
ALMANAC = "fixtures/almanac-2012.txt"
BLOTTED = "fixtures/scans/blotted.jpg"
# The two wrong cells of that text.
FEBRUARY, SEPTEMBER = "Dec a4, 2012 February 28", "RA a3, 2012 September 3"
# The seconds to wait for a saved file. Only a failing check waits this long.
PATIENCE = 20


def require(condition: bool, what: str) -> None:
    if not condition:
        raise AssertionError(what)


def cells(table: Path) -> list[list[str]]:
    """The rows of a CSV table, without its heading and its notes."""
    return [row.split(",")[:8] for row in table.read_text().splitlines()[1:]]


def require_truth(table: Path, days: int) -> None:
    rows, truth = cells(table), cells(FIXTURES / "truth-2012.csv")
    require(len(rows) == days * 3 and all(row in truth for row in rows), "the fixed table is not the truth")


@dataclass(frozen=True)
class Desk:
    program: Path
    # It has a link to the fixtures, and takes what the browser saves.
    folder: Path

    def run(self, arguments: list[str], status: int | None) -> str:
        """Runs the program, which must end with `status`. With `None`, it must only not refuse its work."""
        command = [str(self.program), *arguments]
        result = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        allowed = (0, 1) if status is None else (status,)
        require(result.returncode in allowed, f"{arguments} should end with {status}: {result.stderr}")
        return result.stdout

    def make_sheet(self, *arguments: str, status: int | None = 1, name: str = "proof.html") -> Path:
        self.run(["check", *arguments, "--format", "html", "-o", name], status)
        return self.folder / name

    def downloads(self) -> set[Path]:
        # A browser may reserve the name with an empty file.
        return {path for path in self.folder.glob("decisions*.toml") if path.stat().st_size > 0}

    def wait_for_download(self, save: Callable[[], object]) -> Path:
        """Gives the one file that the browser writes after `save`, under the name that it chooses."""
        before, deadline = self.downloads(), time.monotonic() + PATIENCE
        save()
        while not (new := self.downloads() - before) and time.monotonic() < deadline:
            time.sleep(0.05)
        require(len(new) == 1, f"saving wrote {len(new)} files")
        return new.pop()

    def run_shown(self, command: str, *more: str, status: int | None = 0) -> Path:
        """Runs a command that the page shows, and gives the table that it writes."""
        program, *arguments = shlex.split(command)
        require(program == "moonpoly", f"the command shown is {program}")
        self.run([*arguments, *more], status)
        return self.folder / arguments[-1]


@dataclass(frozen=True)
class Reader(Desk):
    page: Page

    def open(self, *arguments: str, status: int | None = 1) -> None:
        """Checks a table and opens its sheet, with no work left from an earlier one."""
        self.page.goto(self.make_sheet(*arguments, status=status).as_uri())
        self.page.evaluate("localStorage.clear()")
        self.page.reload()

    def card(self, name: str) -> Locator:
        return self.page.get_by_role("group", name=name, exact=True)

    def press(self, *keys: str) -> None:
        for key in keys:
            self.page.keyboard.press(key)

    def type(self, text: str) -> None:
        self.page.keyboard.type(text)

    def save(self, key: str = "w") -> Path:
        return self.wait_for_download(lambda: self.press(key))

    def apply(self, *more: str, status: int = 0) -> Path:
        """Runs the command that the page shows after saving."""
        return self.run_shown(self.page.locator("#notice .command").inner_text(), *more, status=status)

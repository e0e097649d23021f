"""Every sheet ends in a command that works, and its live check does not mislead."""

import csv
import re
import shutil
import tomllib
from datetime import datetime
from decimal import Decimal
from pathlib import Path

from playwright.sync_api import expect

from .browser import ALMANAC, BLOTTED, FEBRUARY, FIXTURES, Reader, require

# A cell is a date in ISO form, a quantity and an index.
Cell = tuple[str, str, int]
# These fixtures are refused, and so have no sheet.
REFUSED = ("by-column.txt", "commented.json", "decisions-blotted.toml")
# Types each text into its card and leaves the field. A thousand cards would take minutes one key at a time.
FILL = """(texts) => {
  for (const card of document.querySelectorAll(".card")) {
    const field = card.querySelector(".field input");
    field.value = texts[card.getAttribute("aria-label")];
    for (const event of ["input", "blur"]) field.dispatchEvent(new Event(event));
  }
}"""


def true_values() -> dict[Cell, Decimal]:
    values: dict[Cell, Decimal] = {}
    for name in ("truth-2012.csv", "2019/truth.csv"):
        with (FIXTURES / name).open() as file:
            for date, quantity, *numbers in list(csv.reader(file))[1:]:
                values |= {(date, quantity, k): Decimal(text) for k, text in enumerate(numbers) if text}
    return values


def cell_of(name: str) -> Cell:
    """The cell of a card's name, such as `Dec a4, 2012 February 28`."""
    quantity, term, date = re.split(",? ", name, maxsplit=2)
    return datetime.strptime(date, "%Y %B %d").date().isoformat(), quantity.lower(), int(term[1:])


def values_in(table: Path) -> dict[Cell, Decimal]:
    days = tomllib.loads(table.read_text(), parse_float=Decimal)["day"]
    return {
        (day["date"].isoformat(), quantity, k): value
        for day in days
        for quantity in ("ra", "dec", "hp")
        for k, value in enumerate(day[quantity])
    }


def finish(reader: Reader, truth: dict[Cell, Decimal], *arguments: str) -> int:
    """Gives each card of a sheet its true value, and runs the command. Returns the number of cards."""
    page = reader.page
    reader.open(*arguments, status=None)
    names = page.locator(".card").evaluate_all("all => all.map((card) => card.getAttribute('aria-label'))")
    if names:
        page.evaluate(FILL, {name: f"{truth[cell_of(name)]:+f}" for name in names})
        failing = page.locator(".card:has(.misfit.error)").all_inner_texts()
        require(not failing, f"{arguments}: {len(failing)} true values fail, such as {failing[:1]}")
        reader.save()
    # A wrong year has only a likely fix, and the page says so.
    advised = ["--unsafe-fixes"] if "apply the likely fix" in page.locator(".saved").inner_text() else []
    written = values_in(reader.run_shown(page.locator(".saved .command").inner_text(), *advised, status=None))
    wrong = [name for name in names if written.get(cell_of(name)) != truth[cell_of(name)]]
    require(not wrong, f"{arguments}: the table lacks the decided value of {wrong}")
    return len(names)


def check_every_fixture_is_finished_with_its_true_values(reader: Reader) -> None:
    truth, cards = true_values(), 0
    for folder in ("incomplete", "unsafe", "scans"):
        for path in sorted((FIXTURES / folder).glob("*.*")):
            for edition in ("auto", "none") if path.name not in REFUSED else ():
                cards += finish(reader, truth, f"fixtures/{folder}/{path.name}", "--edition", edition)
    require(cards > 0, "no sheet has a card")


def check_a_lost_day_is_added_under_a_heading_that_another_day_had(reader: Reader) -> None:
    for source in ("overreach/top-cut-off-1.png", "incomplete/gap-day-skipped.txt"):
        finish(reader, true_values(), f"fixtures/{source}", "--edition", "none")
        reader.run(["check", str(reader.apply())], 0)


def check_a_cell_that_cannot_be_read_still_ends_in_a_command(reader: Reader) -> None:
    reader.open(BLOTTED, "--edition", "none")
    reader.page.get_by_role("button", name="I cannot read it").click()
    reader.page.locator("#save").click()
    expect(reader.page.locator("#notice")).to_contain_text("writes no value for 1 cell")
    require(values_in(reader.apply(status=1))["2011-12-31", "dec", 2].is_nan(), "a value was written")
    require(values_in(reader.apply("--unsafe-fixes"))["2011-12-31", "dec", 2] < 0, "the advice does not work")


def check_a_sheet_without_cards_shows_its_command_and_no_count(reader: Reader) -> None:
    reader.open("fixtures/scans/darkened.png")
    expect(reader.page.locator("#left")).to_be_hidden()
    expect(reader.page.locator(".saved .command")).to_be_visible()


def check_saved_decisions_belong_to_their_own_source(reader: Reader) -> None:
    for name in ("one.txt", "two.txt"):
        shutil.copyfile(reader.folder / ALMANAC, reader.folder / name)
    reader.open("one.txt", "two.txt")
    reader.page.get_by_role("link", name="two.txt").click()
    reader.press("n", "s", "s")
    saved = reader.save().name
    expect(reader.page.locator("#notice")).to_contain_text(f"Move {saved} from your browser's downloads")
    reader.open("one.txt", "two.txt", "--decisions", saved)
    expect(reader.page.locator("#f0 .card.decided")).to_have_count(0)
    expect(reader.page.locator("#f1 .card.decided")).to_have_count(2)


def check_a_tick_means_that_fix_accepts_the_value(reader: Reader) -> None:
    ticks: dict[str, list[int]] = {}
    for edition in ("auto", "none"):
        reader.open(BLOTTED, "--edition", edition)
        ticks[edition] = []
        for last in range(795, 806):
            reader.page.get_by_role("textbox").fill(f"966 {last}-")
            if "✓" in reader.page.locator(".misfit").inner_text():
                ticks[edition].append(last)
                reader.wait_for_download(reader.page.locator("#save").click)
                written = values_in(reader.apply())["2011-12-31", "dec", 2]
                require(written == Decimal(f"-0.0966{last}"), f"{last} became {written}")
    require(ticks["auto"] == [800] and 800 in ticks["none"], f"the ticks are {ticks}")


def check_a_right_value_passes_beside_a_confirmed_misprint(reader: Reader) -> None:
    text = (reader.folder / ALMANAC).read_text()
    (reader.folder / "moon.txt").write_text(
        text.replace("625 624-", "625 624+").replace("358 988+", "358 988-")
    )
    reader.open("moon.txt")
    reader.card("RA a2, 2011 December 31").locator("[data-action=read]").click()
    right = reader.card("RA a3, 2011 December 31")
    right.locator("[data-action=suggested]").click()
    expect(right.locator(".misfit")).to_contain_text("✓")


def check_work_is_found_under_another_path_and_continued_by_mouse(reader: Reader) -> None:
    reader.open(ALMANAC)
    reader.card(FEBRUARY).locator("[data-action=suggested]").click()
    reader.page.goto(reader.make_sheet(f"./{ALMANAC}", name="again.html").as_uri())
    expect(reader.page.locator("#left")).to_contain_text("1 of 2 cells left")
    reader.page.locator("#undecided").click()
    expect(reader.page.locator(".card:focus")).to_contain_text("218 902")

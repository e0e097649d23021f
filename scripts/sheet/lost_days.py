"""Days that a picture hides can be typed in from the book."""

import csv

from playwright.sync_api import expect

from .browser import FIXTURES, Reader, require, require_truth

QUANTITIES = {"RA": "ra", "Dec": "dec", "HP": "hp"}


def type_day(reader: Reader, date: str, in_words: str) -> None:
    """Types the true value into each card of a day."""
    with (FIXTURES / "truth-2012.csv").open() as file:
        truth = {row["quantity"]: row for row in csv.DictReader(file) if row["date"] == date}
    cards = reader.page.locator(f".card[aria-label$='{in_words}']").all()
    require(len(cards) > 0, f"{in_words} has no fields")
    cards[0].focus()
    for _ in cards:
        name = reader.page.locator(".card:focus").get_attribute("aria-label") or ""
        quantity, term = name.split(",")[0].split()
        reader.type(f"{float(truth[QUANTITIES[quantity]][term]):+.{8 if quantity == 'HP' else 7}f}")
        reader.press("Enter")


def check_a_hidden_day_is_typed_in(reader: Reader) -> None:
    reader.open("fixtures/incomplete/gap-sticky-note.jpg", "--edition", "none")
    expect(reader.page.locator("img.area")).to_have_count(1)
    type_day(reader, "2012-01-11", "January 11")
    reader.save()
    require_truth(reader.apply("--to", "csv"), days=16)


def check_half_a_hidden_day_is_typed_in(reader: Reader) -> None:
    reader.open("fixtures/incomplete/half-a-day-hidden.png")
    expect(reader.page.locator("img.area")).to_have_count(1)
    type_day(reader, "2012-01-19", "January 19")
    require(reader.save().read_text().count("date = 2012-01-19") == 9, "three rows are not saved")
    require_truth(reader.apply("--to", "csv"), days=16)


def check_a_wrong_heading_is_named_and_shown(reader: Reader) -> None:
    reader.open("fixtures/incomplete/wrong-heading.png")
    finding = reader.page.locator(".finding", has_text="the heading of 2012 January 19")
    expect(finding.locator("img.area")).to_have_count(1)

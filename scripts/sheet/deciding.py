"""Deciding by keyboard, and what comes of the saved file."""

import json
import tomllib

from playwright.sync_api import expect

from .browser import ALMANAC, Reader, require, require_truth

MARKUP = "<img src=x onerror=alert(1)>"
# What is under each blot of the stained page, and the cell that it misprints.
UNDER_BLOTS = {
    "Dec a2, 2011 December 31": "966 800-",
    "RA a0, 2012 January 6": "64·7204 757+",
    "HP a3, 2012 January 12": "1167-",
}
MISPRINT = "Dec a3, 2012 January 4"


def rules(reader: Reader, *arguments: str) -> list[str]:
    report = json.loads(reader.run(["check", *arguments, "--format", "json"], 1))
    return [finding["rule"] for finding in report["files"][0]["findings"] if finding["severity"] == "error"]


def check_a_blotted_scan_is_settled(reader: Reader) -> None:
    page = reader.page
    reader.open("fixtures/scans/stained.tif", "--pages", "1", "--edition", "none")
    reader.press("c", "n", "n")
    expect(page.locator("#left")).to_have_text("3 of 3 cells left")
    expect(page.locator(".card:focus")).to_have_attribute("aria-label", "RA a0, 2012 January 6")
    reader.press("c")
    for left in range(len(UNDER_BLOTS) + 1, 0, -1):
        expect(page.locator("#left")).to_contain_text(f"{left} of 4 cells left")
        expect(page.locator(".card:focus")).to_be_in_viewport()
        name = page.locator(".card:focus").get_attribute("aria-label") or ""
        if name == MISPRINT:
            reader.press("r", "Enter")
        else:
            reader.type(UNDER_BLOTS[name])
            reader.press("Enter")
    expect(page.locator("#save")).to_be_focused()
    reader.save("Enter")
    require_truth(reader.apply("--to", "csv"), days=16)


def check_a_confirmed_error_is_a_misprint(reader: Reader) -> None:
    page = reader.page
    reader.open(ALMANAC)
    reader.press("n", "r")
    saved = reader.save().name
    require(rules(reader, ALMANAC, "--decisions", saved) == ["misprint", "wrong-coefficient"], "no misprint")
    reader.open(ALMANAC, "--decisions", saved)
    expect(page.locator(".errata td")).to_have_text(["Dec a4, 2012 February 28", "3 525−", "3 525+", "fixed"])
    expect(page.locator("#left")).to_contain_text("1 of 2 cells left")
    reader.press("n", "m", "n", "s")
    kept = reader.save()
    reader.apply()
    reader.open(ALMANAC, "--decisions", kept.name, status=0)
    expect(page.locator(".errata")).to_contain_text("kept as printed")
    before = kept.read_text()
    require(reader.save().read_text() == before, "a later sheet loses an earlier decision")


def check_an_unclear_cell_is_in_the_second_list(reader: Reader) -> None:
    reader.open("fixtures/scans/unclear.png", "--edition", "none", status=0)
    second = reader.page.locator("h2:has-text('Unclear in the picture') ~ .findings")
    expect(second.locator(".card")).to_have_attribute("aria-label", "RA a5, 2011 December 31")
    reader.press("t", "t")
    reader.type("755-")
    reader.press("Enter")
    saved = reader.save().name
    report = reader.run(["check", "fixtures/scans/unclear.png", "--edition", "none", "--decisions", saved], 0)
    require("unsure-cell" not in report, "a decided cell is still unsure")


def check_the_misfit_follows_the_typing(reader: Reader) -> None:
    misfit = reader.page.locator(".misfit").first
    reader.open(ALMANAC)
    expect(misfit).to_contain_text("✗ 7,051 units off")
    reader.press("n")
    for text, expected in [
        ("3 525", "end with the sign"),
        ("3 625+", "✗ 99 units off"),
        ("3 525+", "With 0.0003525°: at the day's end ✓ 1 unit off"),
        ("3525−", "✗ 7,051 units off"),
        ("+0.0003525", "✓ 1 unit off"),
        ("0·0003 52+", "7 decimals"),
        ("12345678+", "too many digits"),
    ]:
        reader.press("t")
        reader.type(text)
        expect(misfit).to_contain_text(expected)
        reader.press("Escape")
    expect(reader.page.locator("#left")).to_contain_text("2 of 2 cells left")


def check_work_is_undone_and_survives_a_reload(reader: Reader) -> None:
    page = reader.page
    reader.open(ALMANAC)
    # The first key only goes to the first cell.
    reader.press("s", "s", "r")
    page.reload()
    expect(page.locator("#left")).to_contain_text("0 of 2 cells left")
    reader.press("u")
    expect(page.locator(".card:focus")).to_contain_text("218 902")
    expect(page.locator("#left")).to_contain_text("1 of 2 cells left")
    reader.type("218 902+")
    page.reload()
    decisions = tomllib.loads(reader.save().read_text())["decision"]
    require([own["printed"] for own in decisions] == [0.0003525, 0.0218902], f"{decisions} were saved")


def check_text_stays_text(reader: Reader) -> None:
    page, name = reader.page, f"{MARKUP}  '$(x).txt"
    (reader.folder / name).write_text(
        (reader.folder / ALMANAC).read_text().replace("358 988+", "358 <img//>988-")
    )
    reader.open(name)
    expect(page.locator(".file")).to_contain_text(MARKUP)
    expect(page.locator(".finding").first).to_contain_text("<img//>")
    reader.press("n")
    for text in (MARKUP, '1+"\\n[[decision]]', "</script>"):
        reader.press("t")
        reader.type(text)
        reader.press("Enter")
        expect(page.locator(".misfit").first).to_have_text(f"“{text}” is not a number")
        reader.press("Escape")
    reader.type("358 988+")
    reader.press("Enter", "t")
    reader.type(MARKUP)
    reader.press("Tab")
    expected = {"quantity": "ra", "index": 3, "printed": 0.0358988}
    [decision] = tomllib.loads(reader.save().read_text())["decision"]
    require(expected.items() < decision.items() and len(decision) == 5, f"{decision} was saved")
    expect(page.locator("img")).to_have_count(0)
    reader.apply()

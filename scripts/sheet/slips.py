"""Ordinary slips of the hand must not record anything that the person did not mean."""

import shutil

from playwright.sync_api import expect

from .browser import ALMANAC, BLOTTED, FEBRUARY, SEPTEMBER, Reader, require

# The milliseconds between the two clicks of an unhurried double click.
BETWEEN_CLICKS = 200


def check_keeping_is_about_the_cell_just_decided(reader: Reader) -> None:
    for action in "rs":
        reader.open(ALMANAC, "--edition", "none")
        reader.press("n", action, "m")
        expect(reader.card(FEBRUARY).get_by_role("checkbox")).to_be_checked()
        expect(reader.card(FEBRUARY)).to_be_in_viewport()
        expect(reader.card(SEPTEMBER).get_by_role("checkbox")).not_to_be_checked()
        expect(reader.page.locator("#notice")).to_contain_text(FEBRUARY)


def check_a_key_never_acts_on_a_card_out_of_view(reader: Reader) -> None:
    page = reader.page
    for key in "xrm":
        reader.open(ALMANAC)
        reader.card(FEBRUARY).locator("[data-action=suggested]").click()
        page.locator(".page").last.scroll_into_view_if_needed()
        reader.press(key)
        expect(reader.card(FEBRUARY).get_by_role("textbox")).to_have_value("3 525+")
        expect(reader.card(FEBRUARY).get_by_role("checkbox")).not_to_be_checked()
        expect(page.locator("#left")).to_contain_text("1 of 2 cells left")


def check_a_double_click_decides_one_cell(reader: Reader) -> None:
    page = reader.page
    reader.open("fixtures/scans/stained.tif", "--edition", "none")
    reader.card("Dec a3, 2012 January 4").locator("[data-action=suggested]").hover()
    before = page.evaluate("scrollY")
    for count in (1, 2):
        page.mouse.down(click_count=count)
        page.mouse.up(click_count=count)
        page.wait_for_timeout(BETWEEN_CLICKS)
    require(page.evaluate("scrollY") == before, "the page scrolled under the pointer")
    expect(page.locator(".card.decided")).to_have_count(1)


def check_an_invalid_field_is_undecided(reader: Reader) -> None:
    page = reader.page
    reader.open(ALMANAC)
    reader.press("n", "s", "s")
    reader.card(FEBRUARY).get_by_role("textbox").fill("3 525")
    expect(page.locator(".card.decided")).to_have_count(1)
    saved = reader.wait_for_download(page.locator("#save").click)
    require("2012-02-28" not in saved.read_text(), "the older value was saved")
    expect(page.locator("#left")).to_contain_text("1 of 2 cells left")
    expect(page.locator("#notice")).to_contain_text(f"Not saved, because the text is not valid: {FEBRUARY}")


def check_sources_of_one_name_keep_their_work_apart(reader: Reader) -> None:
    page, source = reader.page, reader.folder / "moon.txt"
    shutil.copyfile(reader.folder / ALMANAC, source)
    first = reader.make_sheet(source.name, name="first.html")
    source.write_text(source.read_text() + "\nAnother copy\n")
    second = reader.make_sheet(source.name, name="second.html")
    page.goto(first.as_uri())
    reader.press("n", "s")
    page.goto(second.as_uri())
    expect(page.locator("#left")).to_contain_text("2 of 2 cells left")
    reader.press("u")
    page.goto(first.as_uri())
    expect(page.locator("#left")).to_contain_text("1 of 2 cells left")


def check_a_computed_value_is_never_recorded_as_seen(reader: Reader) -> None:
    page = reader.page
    reader.open(BLOTTED, "--edition", "none")
    expect(page.locator(".card button:enabled")).to_have_text(["x I cannot read it"])
    expect(page.locator(".computed code")).to_have_text("966 800−")
    expect(page.locator("[data-action=read] code")).to_contain_text("966 8?")
    require("nan" not in page.locator("main").inner_text().split(), "a blot is shown as nan")
    reader.press("n", "s")
    expect(page.locator("#left")).to_contain_text("1 of 1 cell left")
    reader.press("x", "w")
    expect(page.locator("#left")).to_contain_text("0 of 1 cell left")
    expect(page.locator("#notice")).to_contain_text("There is no value to save")


def check_typing_starts_on_a_fresh_sheet(reader: Reader) -> None:
    reader.open(BLOTTED, "--edition", "none")
    reader.type("966,800-")
    expect(reader.page.locator(".misfit")).to_contain_text("With -0.0966800°")


def check_a_typed_value_that_fails_stays_in_view(reader: Reader) -> None:
    reader.open(ALMANAC)
    reader.press("n")
    reader.type("3 625+")
    reader.press("Enter")
    expect(reader.card(FEBRUARY)).to_be_focused()
    expect(reader.page.locator("#notice")).to_contain_text("fails its check")
    reader.press("Enter")
    expect(reader.card(SEPTEMBER)).to_be_focused()


def check_the_keys_work_on_a_russian_layout(reader: Reader) -> None:
    reader.open(ALMANAC)
    session = reader.page.context.new_cdp_session(reader.page)
    for key, code in (("т", "KeyN"), ("ы", "KeyS")):
        session.send("Input.dispatchKeyEvent", {"type": "keyDown", "key": key, "code": code})
    expect(reader.card(FEBRUARY).get_by_role("textbox")).to_have_value("3 525+")

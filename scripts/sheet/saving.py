"""The command that is shown must apply what was last saved."""

from playwright.sync_api import expect

from .browser import ALMANAC, BLOTTED, FEBRUARY, Reader, require, require_truth

# The milliseconds that a button is held down in an unhurried click.
CLICK_LENGTH = 100
# The milliseconds in which a download that was not asked for would show itself.
SETTLING = 1000


def check_the_second_save_is_the_one_applied(reader: Reader) -> None:
    reader.open(BLOTTED, "--edition", "none")
    field = reader.page.get_by_role("textbox")
    for text in ("966 801-", "966 800-"):
        field.fill(text)
        field.blur()
        saved = reader.save()
    require_truth(reader.apply("--to", "csv"), days=2)
    expect(reader.page.locator(".saved")).to_contain_text(saved.name)
    field.fill("966 802-")
    field.blur()
    expect(reader.page.locator(".command")).to_have_count(0)


def check_enter_in_the_last_field_saves_nothing(reader: Reader) -> None:
    reader.open(BLOTTED, "--edition", "none")
    reader.press("n")
    reader.type("966 800-")
    # The second key press is the repeat of a key that is held down.
    for _ in range(2):
        reader.page.keyboard.down("Enter")
    reader.page.keyboard.up("Enter")
    reader.page.wait_for_timeout(SETTLING)
    require(not reader.downloads(), "a file was saved unasked")
    expect(reader.page.locator("#save")).to_be_focused()


def check_the_first_click_on_save_counts(reader: Reader) -> None:
    page = reader.page
    reader.open(ALMANAC)
    place = page.locator("#save").bounding_box()
    for text in ("3 526+", "3 525+"):
        reader.card(FEBRUARY).get_by_role("textbox").fill(text)
        saved = reader.wait_for_download(lambda: page.locator("#save").click(delay=CLICK_LENGTH))
        require(page.locator("#save").bounding_box() == place, "the Save button moved")
    require("printed = 0.0003525" in saved.read_text(), "the text in the field was not saved")


def check_each_click_saves_one_file(reader: Reader) -> None:
    page = reader.page
    reader.open(ALMANAC, "fixtures/scans/stained.tif", "--edition", "none")
    for name in (FEBRUARY, "Dec a3, 2012 January 4"):
        reader.card(name).locator("[data-action=suggested]").click()
    first = reader.wait_for_download(page.locator("#save").click)
    page.wait_for_timeout(SETTLING)
    require(reader.downloads() == {first}, "one click made two downloads, which some browsers refuse")
    expect(page.locator("#notice")).to_contain_text("Save again for 1 more file")
    second = reader.wait_for_download(page.locator("#save").click)
    require("2012-02-28" in first.read_text() and "2012-01-04" in second.read_text(), "a file is not saved")
    expect(page.locator(".saved .command")).to_contain_text([first.name, second.name])

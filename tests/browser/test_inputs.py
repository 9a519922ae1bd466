from playwright.sync_api import expect

from tests.serving import settle


def test_a_grid_edit_reaches_the_estimate_and_the_text(page, server):
    page.goto(f"{server.url}/removal?source=type")
    page.get_by_label("Type, or paste from a spreadsheet").last.fill("catch;effort\n77;1,5\n50;1,5\n37;1,5")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_text("the catches of 3 passes")).to_be_visible()
    page.get_by_text("Grid", exact=True).click()
    settle(page)
    page.get_by_test_id("stDataFrame").first.dblclick(position={"x": 60, "y": 75})
    page.locator(".gdg-input").fill("many")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Row 2, 'catch': 'many' is not a number")).to_be_visible()
    page.get_by_text("Text", exact=True).click()
    expect(page.locator("textarea")).to_have_value("catch;effort\nmany;1,5\n50;1,5\n37;1,5\n")


def test_an_upload_is_corrected_and_survives_another_source(page, server):
    page.goto(f"{server.url}/removal?source=upload")
    file = {"name": "pêche.csv", "mimeType": "text/csv", "buffer": b"prise\n77\n50\n37\n164\n"}
    page.locator("input[type=file]").set_input_files(file)
    expect(page.get_by_text("it may be a total")).to_be_visible()
    page.get_by_test_id("stSelectbox").filter(has_text="Totals row").get_by_role("combobox").click()
    page.get_by_role("option", name="Yes").click()
    expect(page.get_by_text("the catches of 3 passes")).to_be_visible()
    page.get_by_text("Example", exact=True).first.click()
    expect(page.get_by_text("the catches of 3 passes")).to_be_hidden()
    page.get_by_text("Upload", exact=True).click()
    expect(page.get_by_text("the catches of 3 passes")).to_be_visible()
    expect(page.get_by_text("pêche.csv")).to_be_visible()

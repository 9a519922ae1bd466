import re

from playwright.sync_api import expect

from tests.serving import PHONE, settle
from tests.students import BOWL_ACTIONS


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()
    settle(page)


def test_a_whole_game_fits_a_projector_without_scrolling(server, page):
    page.goto(f"{server.url}/classroom")
    page.get_by_placeholder("Your guess").fill("700")
    prompt, scenes = page.locator(".st-key-lab-prompt"), page.locator(".lab-scene")
    for action in BOWL_ACTIONS:
        expect(page.get_by_test_id("stBaseButton-primary")).to_have_text(action)
        for part in (prompt, page.get_by_test_id("stBaseButton-primary"), *scenes.all()):
            expect(part).to_be_in_viewport(ratio=1)
        expect(scenes.first).to_contain_text("?")
        press(page, action)
        if action in ("Scoop again", "Scoop a third time"):
            expect(prompt).to_contain_text("of these")
            marked, caught = re.match(r"(\d+) of these (\d+)", prompt.inner_text()).groups()
            expect(page.locator(".out .bean")).to_have_count(int(caught))
            expect(page.locator(".out .bean.marked")).to_have_count(int(marked))
    expect(prompt).to_contain_text("There were")
    size = int(re.search(r"There were (\d+) beans", prompt.inner_text())[1])
    expect(prompt).to_contain_text(f"You were {700 - size} over")
    expect(scenes.last).to_contain_text(f"Truth {size}")


def test_on_a_phone_the_game_and_typed_counts_outlive_a_change_of_tab(server, page):
    page.set_viewport_size(PHONE)
    page.goto(f"{server.url}/classroom")
    page.get_by_placeholder("Your guess").fill("321")
    press(page, "Scoop")
    expect(page.locator(".lab-scene").first).to_be_in_viewport(ratio=1)

    press(page, "Whole class", "tab")
    expect(page.get_by_text("3 of 3 intervals")).to_be_visible()
    page.get_by_test_id("stDataFrame").click(position={"x": 160, "y": 52})
    page.keyboard.press("Enter")
    page.locator(".gdg-input").fill("300")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Row 1 (Group 1): The true size is 210")).to_be_visible()

    press(page, "The bowl", "tab")
    expect(page.get_by_test_id("stBaseButton-primary")).to_have_text("Mark them")
    expect(page.get_by_placeholder("Your guess")).to_have_value("321")
    press(page, "Whole class", "tab")
    expect(page.get_by_text("2 of 2 intervals")).to_be_visible()

from playwright.sync_api import expect

from tests.serving import settle


def test_switching_the_abundant_butterflies_in_doubles_the_estimate(page, server):
    page.goto(f"{server.url}/species")
    settle(page)
    expect(page.get_by_role("row").filter(has_text="Poisson-Gamma")).to_contain_text("738")
    page.get_by_text("Include the 119 abundant species").click()
    settle(page)
    expect(page.get_by_role("row").filter(has_text="Poisson-Gamma")).to_contain_text("1,484")
    assert "example=butterflies-all" in page.url


def test_the_explorer_redraws_for_another_count(page, server):
    page.goto(f"{server.url}/counts")
    settle(page)
    page.get_by_role("tab", name="Explorer").click()
    settle(page)
    page.get_by_role("slider", name="Count y").press("ArrowRight")
    settle(page)
    expect(page.get_by_text("given y = 1 (grey)")).to_be_visible()

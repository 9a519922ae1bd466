import pandas as pd

from tests.serving import settle


def test_replicates_can_be_downloaded(page, server):
    page.goto(f"{server.url}/simulation-lab?replicates=100")
    settle(page)
    page.get_by_role("tab", name="Download").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Replicates (CSV)").click()
    runs = pd.read_csv(download.value.path())
    assert len(runs) == 19 * 2 * 2 * 100 and set(runs.method) == {"petersen", "chapman"}


def test_a_long_study_can_be_stopped(page, server):
    page.goto(f"{server.url}/simulation-lab?preset=own&methods=chapman,mle&replicates=1000000")
    page.wait_for_selector("[data-testid=stProgress]")
    page.wait_for_timeout(2000)
    page.get_by_role("button", name="Stop, and keep what is done").click()
    page.get_by_text("Stopped early").wait_for()
    page.get_by_role("columnheader", name="Coverage").wait_for()

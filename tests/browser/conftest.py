import os
from pathlib import Path

import pytest

from tests.serving import CHROMIUM, chromium, new_page, serve


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "Chromium is not installed (apt install chromium)."
        )
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def server(browser):
    """Cold for the first test of each module."""
    with serve() as running:
        yield running
        assert "Traceback" not in running.log, running.log


@pytest.fixture
def page(browser):
    page = new_page(browser)
    yield page
    exceptions = page.get_by_test_id("stException").all_inner_texts()
    page.context.close()
    assert not exceptions

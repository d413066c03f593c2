import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.live.page.browser import PHONE, find_chromium, launch
from tests.live.page.stage import PATIENCE_S


@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        refuse = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        refuse("there is no chromium on PATH")
    expect.set_options(timeout=PATIENCE_S * 1000)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def visit(browser):
    """Opens a page. A script error, or a request to anywhere else, fails the test."""
    contexts, faults = [], []

    def open_page(link, size=PHONE, view="", **options):
        contexts.append(browser.new_context(**size, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", faults.append)
        page.on("request", lambda sent: sent.url.startswith(link) or faults.append(sent.url))
        page.goto(f"{link}#{view}")
        expect(page.locator("body")).not_to_have_class("offline")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults

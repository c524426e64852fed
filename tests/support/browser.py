"""A real browser, for the tests of the pages' scripts.

A test module takes `from tests.support.browser import browser, open_page  # noqa: F401`.
"""

import os
import shutil

import pytest

_PROGRAMS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


def _unavailable(reason):
    if os.environ.get("OPP_REQUIRE_BROWSER"):
        pytest.fail(f"OPP_REQUIRE_BROWSER is set, but {reason}")
    pytest.skip(reason)


@pytest.fixture(scope="module")
def browser():
    """Start the Chromium that OPP_CHROMIUM names, the one on the PATH, or Playwright's own.

    It ends with its module, since Playwright's event loop would hinder other tests' loops.
    """
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        _unavailable("playwright is not installed")
    with sync_playwright() as playwright:
        named = os.environ.get("OPP_CHROMIUM")
        names = [named] if named else [*_PROGRAMS, playwright.chromium.executable_path]
        program = next(filter(None, map(shutil.which, names)), None)
        if program is None:
            _unavailable("no Chromium was found; install one, or name it in OPP_CHROMIUM")
        chromium = playwright.chromium.launch(executable_path=program)
        yield chromium
        chromium.close()


@pytest.fixture
def open_page(browser):
    """Give a function that opens a file offline. An error in its script fails the test."""
    context = browser.new_context(offline=True)
    context.set_default_timeout(120_000)
    errors = []

    def open_file(path):
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(path.resolve().as_uri())
        return page

    yield open_file
    context.close()
    assert errors == []

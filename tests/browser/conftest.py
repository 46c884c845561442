"""Chromium against a real installation. Set SPURLAB_SCREENSHOTS to a folder to keep pictures of the pages."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.installation import Installation

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
STAFF = """
from lab.core.installation import prepare
prepare()
from lab.people.models import Laboratory
from tests import builders
Laboratory(pk=1, name="Лаборатория радиоизмерений", address="Город, Испытательная улица, 1").save()
for role in builders.NAMES:
    builders.person(role)
"""

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def chromium():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    assert path, "The browser tests need Chromium: ./run test installs it, or set CHROMIUM to its path."
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET, env=os.environ | {"LANGUAGE": "ru"})
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A running laboratory with one account for each role. Each module has its own, so none depends on another."""
    with Installation(tmp_path_factory.mktemp("site")) as installation:
        installation.python(STAFF)
        yield installation.start()


@pytest.fixture
def visitor(chromium):
    """visitor(installation) is a page in its own browser. A script error or an outside request fails the test."""
    contexts, faults = [], []

    def new_page(installation, language="ru"):
        context = chromium.new_context(
            base_url=installation.address, locale=language, viewport={"width": 1366, "height": 768}
        )
        context.on("weberror", lambda error: faults.append(error.error.stack))
        context.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        ours = (installation.address, "data:", "blob:", "chrome")
        context.on("request", lambda request: request.url.startswith(ours) or faults.append(request.url))
        contexts.append(context)
        return context.new_page()

    yield new_page
    for context in contexts:
        context.close()
    assert faults == []

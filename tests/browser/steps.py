"""What people do in the browser, in Russian."""

import json
import os
from pathlib import Path

from playwright.sync_api import expect

from tests.builders import PASSPHRASE, PASSWORD


def picture(page, name):
    if folder := os.environ.get("SPURLAB_SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)


def log_in(page, username, password=PASSWORD):
    page.goto("/login/")
    page.fill("[name=username]", username)
    page.fill("[name=password]", password)
    page.click("main button.primary")
    expect(page.locator(".account")).to_be_visible()
    return page


def fill(page, values):
    """Fill a form by its labels."""
    for label, value in values.items():
        field = page.locator("main").get_by_label(label, exact=True).locator("visible=true")
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(value)


def save(page):
    page.get_by_role("button", name="Сохранить").click()
    expect(page.get_by_text("Сохранено.")).to_be_visible()


def saved(page):
    expect(page.locator("[data-status=saved]")).to_be_visible()


def open_session(site, page, record):
    """Store a record as the technician's draft, and open its page."""
    number = site.python(
        "import json; from tests import builders; from lab.people.models import User;"
        f"print(builders.session_from(User.objects.get(username='technician'), json.loads({json.dumps(record)!r})).pk)"
    )
    page.goto(f"/sessions/{number}/")
    return int(number)


def sign(page, passphrase=PASSPHRASE):
    expect(page.locator("[name=passphrase]")).to_be_visible(timeout=90_000)
    for field in page.locator("[name=passphrase], [name=repeated]").all():
        field.fill(passphrase)
    page.get_by_role("button", name="Подписать").click()

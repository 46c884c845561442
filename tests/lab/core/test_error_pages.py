import pytest

from reports.home.views import Home


@pytest.mark.parametrize(
    ("address", "status", "title"), [("/nothing-here/", 404, "Не найдено"), ("/staff/add/", 403, "Нет доступа")]
)
def test_a_refusal_is_the_products_own_page(viewer, browse, address, status, title):
    response = browse(viewer).get(address, headers={"Accept-Language": "ru"})
    assert response.status_code == status
    assert f"<h1>{title}</h1>" in response.text and 'href="/"' in response.text


def test_a_crash_is_the_products_own_page_and_shows_no_detail(viewer, browse, monkeypatch):
    monkeypatch.setattr(Home, "get", lambda *given, **named: {}["a secret"])
    client = browse(viewer)
    client.raise_request_exception = False
    response = client.get("/", headers={"Accept-Language": "en"})
    assert response.status_code == 500
    assert "The last action was not saved" in response.text and "a secret" not in response.text

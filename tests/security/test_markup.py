from django.utils.html import escape

from reports.services import read_pdf
from tests.builders import pdf_text
from tests.filled import MARKUP, RAW, address, routes


def test_markup_in_any_name_stays_text_and_no_page_has_inline_script(filled, browse, manager, administrator):
    escaped = 0
    for objects, person in [(filled[0], manager), (filled[1], manager), (filled[1], administrator)]:
        client = browse(person)
        for route in filter(lambda route: not route.startswith("/api/"), routes()):
            response = client.get(address(route, objects), {"q": "Имя"})
            if response["Content-Type"].startswith("text/html"):
                assert RAW not in response.text, route
                assert "default-src 'self'" in response["Content-Security-Policy"], route
                assert "unsafe" not in response["Content-Security-Policy"], route
                escaped += escape(MARKUP) in response.text
            elif "json" not in response["Content-Type"] and not response["Content-Type"].startswith("image/"):
                assert response["Content-Disposition"].startswith("attachment"), route
    assert escaped > 50
    state = browse(manager).get(f"/sessions/{filled[0]['sessions'].pk}/rows/").json()
    assert RAW not in state["summary"] + state["plots"] + "".join(
        row.get("facts", "") for row in state["rows"].values()
    )
    assert pdf_text(read_pdf(filled[1]["protocols"])).count(RAW) > 10

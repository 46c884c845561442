import io

import pikepdf
from PIL import Image

from tests import builders
from tests.authorities import upload


def test_the_logo_is_kept_and_printed_and_only_a_picture_will_do(administrator, session):
    client, logo = builders.api(administrator), io.BytesIO()
    Image.new("RGB", (123, 45), "navy").save(logo, "PNG")

    def send(content):
        return client.post("/api/v1/laboratory/logo/", {"file": upload(content)}, format="multipart").status_code

    assert (send(b"<svg/>"), send(logo.getvalue())) == (400, 200)
    with pikepdf.open(io.BytesIO(builders.rendered(session).pdf.read())) as pdf:
        assert [(image.Width, image.Height) for image in pdf.pages[0].get_images().values()] == [(123, 45)]

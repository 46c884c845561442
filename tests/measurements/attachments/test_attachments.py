import hashlib
import io

import pikepdf
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pikepdf import pdfa
from PIL import ExifTags, Image

from lab.audit.models import Event
from lab.core.operations import Conflict
from measurements.attachments import intake, services
from measurements.attachments.models import Attachment
from measurements.copying import copy_session
from measurements.records import particulars
from reports.printing.pdf import render_pdf
from reports.services import document_of, freeze
from tests import builders
from tests.records import record_of
from tests.reports.printing.papers import document

API = "/api/v1/attachments/"


def picture(mode="RGB", size=(40, 20), colour=0, kind="PNG", **options):
    output = io.BytesIO()
    Image.new(mode, size, colour).save(output, kind, **options)
    return output.getvalue()


def attach(session, content, name="стенд.png", caption=""):
    return services.attach(session.technician, session, intake.accept(SimpleUploadedFile(name, content)), caption)


def reduced(content):
    return Image.open(io.BytesIO(intake.accept(SimpleUploadedFile("picture", content)).reduced.content))


def test_a_photograph_is_turned_upright_reduced_and_stripped():
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation], exif[ExifTags.Base.Model] = 6, "Camera"
    copy = reduced(picture(size=(2800, 1400), kind="JPEG", exif=exif))
    assert copy.size == (700, 1400)
    assert not copy.getexif()


@pytest.mark.parametrize(
    ("content", "grey"),
    [
        (picture("RGBA", colour=(0, 0, 0, 0)), 255),
        (picture("I;16", colour=32768), 128),
        (picture("CMYK", colour=(0, 0, 0, 255), kind="JPEG"), 0),
    ],
    ids=["transparent", "16-bit", "cmyk"],
)
def test_any_kind_of_picture_keeps_its_tone_on_paper(content, grey):
    assert reduced(content).getpixel((5, 5)) == pytest.approx((grey,) * 3, abs=2)


def test_the_page_attaches_recaptions_and_deletes(session, browse):
    client, upload = browse(session.technician), SimpleUploadedFile("стенд.png", picture())
    client.post(reverse("attachment-add", args=[session.pk]), {"file": upload, "caption": "<i>Вид"})
    item = session.attachments.get()
    assert "&lt;i&gt;Вид" in client.get(session.get_absolute_url()).text
    assert client.get(reverse("attachment-preview", args=[item.pk]))["Content-Type"] == "image/jpeg"
    client.post(reverse("attachment-caption", args=[item.pk]), {"caption": "Вид сбоку"})
    assert session.attachments.get().caption == "Вид сбоку"
    assert item.file.name in client.get(reverse("attachment-delete", args=[item.pk])).text
    assert session.attachments.exists()
    client.post(reverse("attachment-delete", args=[item.pk]))
    assert not session.attachments.exists()
    assert sum(item.file.sha256 in str(event.changes) for event in Event.objects.all()) == 3


@pytest.mark.parametrize("content", [picture()[:50], b"text", b""], ids=["cut", "text", "empty"])
def test_a_damaged_picture_is_refused_and_its_caption_kept(session, browse, content):
    data = {"file": SimpleUploadedFile("a.png", content), "caption": "Вид сверху"}
    page = browse(session.technician).post(reverse("attachment-add", args=[session.pk]), data)
    assert "file" in page.context["form"].errors
    assert "Вид сверху" in page.text
    assert not Attachment.objects.exists()


def test_another_file_is_only_ever_a_download(session, browse, viewer, client):
    item = attach(session, b"<html>text</html>", "page.html")
    address = reverse("attachment-download", args=[item.pk])
    response = browse(viewer).get(address)
    assert (response.content, response["Content-Type"]) == (b"<html>text</html>", "application/octet-stream")
    assert response["Content-Disposition"].startswith("attachment")
    assert browse(viewer).get(reverse("attachment-preview", args=[item.pk])).status_code == 404
    assert browse(viewer).post(reverse("attachment-delete", args=[item.pk])).status_code == 403
    assert client.get(address).status_code == 302


def test_the_api_does_what_the_page_does(session, viewer):
    api, content = builders.api(session.technician), picture()

    def upload(client, body):
        return client.post(API, {"session": session.pk, "file": SimpleUploadedFile("a.png", body)}, format="multipart")

    made = upload(api, content).json()
    assert (made["sha256"], made["printed"]) == (hashlib.sha256(content).hexdigest(), True)
    assert upload(api, b"text").json()["errors"][0]["path"] == "file"
    assert upload(builders.api(viewer), content).status_code == 403
    assert api.patch(f"{API}{made['id']}/", {"caption": "Вид"}).json()["caption"] == "Вид"
    assert [item["id"] for item in api.get(API, {"session": session.pk}).json()["results"]] == [made["id"]]
    assert api.get(f"{API}{made['id']}/file/").content == content
    assert api.delete(f"{API}{made['id']}/").status_code == 204
    assert not Attachment.objects.exists()


def test_limits_on_size_and_number(session, monkeypatch):
    monkeypatch.setattr(services, "MOST", 1)
    attach(session, b"1", "a.txt")
    with pytest.raises(Conflict, match="at most 1"):
        attach(session, b"2", "b.txt")
    monkeypatch.setattr(intake, "MEGABYTES", 1)
    data = {"session": session.pk, "file": SimpleUploadedFile("c.bin", bytes(2**20 + 1))}
    assert "larger than 1 MB" in builders.api(session.technician).post(API, data, format="multipart").text


def test_attachments_are_frozen_with_the_session_and_go_to_its_copy(session):
    actor, item = session.technician, attach(session, picture(), caption="Вид")
    protocol = freeze(actor, session)
    for change in (
        lambda: attach(session, picture()),
        lambda: services.set_caption(actor, item, "Другой"),
        lambda: services.detach(actor, item),
    ):
        with pytest.raises(Conflict):
            change()
    assert document_of(protocol).particulars["attachments"][0]["sha256"] == item.file.sha256
    session.refresh_from_db()
    assert [(copy.file, copy.caption) for copy in copy_session(actor, session).attachments.all()] == [
        (item.file, "Вид")
    ]


def test_the_protocol_prints_pictures_names_files_and_stays_pdf_a(session):
    attach(session, picture("RGBA"), caption="Общий вид")
    attach(session, b"manual", "паспорт.pdf")
    content = render_pdf(document(record_of(), number="", attachments=particulars(session, [])["attachments"]))
    text = builders.pdf_text(content)
    assert "— Общий вид" in text
    assert f"паспорт.pdf—6{hashlib.sha256(b'manual').hexdigest()}" in text.replace(" ", "")
    with pikepdf.open(io.BytesIO(content)) as pdf:
        pictures = [
            item for item in pdf.objects if isinstance(item, pikepdf.Stream) and item.get("/Subtype") == "/Image"
        ]
        assert [(item.Width, item.Height) for item in pictures] == [(40, 20)]
    report = pdfa.validate_written(io.BytesIO(content), "3b")
    assert report.passed, report

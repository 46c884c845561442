"""From the first start to the downloaded PDF, against the real web server and worker."""

import json
import subprocess

import pikepdf
from playwright.sync_api import expect

from tests.browser.steps import fill, log_in, picture, save, saved, sign
from tests.builders import PASSWORD, pdf_text
from tests.installation import Installation

# The worked case matched/pass, as a technician would type it.
INSTRUMENTS = [
    ("Ответвитель", "Направленный ответвитель", "40\t32\n160\t30\n640\t27\n1600\t25,5"),
    ("Аттенюатор", "Аттенюатор", "40 МГц; 20,1 дБ\n1,6 ГГц; 20,5 дБ"),
    ("Кабель", "Кабель", "Частота, ГГц\tОслабление, дБ\n0,04\t0,5\n0,32\t1,2\n1,6\t3,6"),
    ("Анализатор", "Измерительный приёмник", None),
]


def found_laboratory(page, link):
    page.goto(link)
    laboratory = {"Наименование лаборатории": "Лаборатория радиоизмерений", "Адрес": "Испытательная улица, 1"}
    account = {"Фамилия и инициалы администратора": "Администратор", "Логин": "admin"}
    fill(page, laboratory | account | {"Пароль": PASSWORD, "Ещё раз": PASSWORD})
    picture(page, "first-start")
    page.get_by_role("button", name="Создать лабораторию").click()
    expect(page.get_by_role("heading", name="Лаборатория создана")).to_be_visible()
    assert page.goto(link).status == 404
    for login, role in (("technician", "Испытатель"), ("manager", "Руководитель")):
        page.goto("/staff/add/")
        fill(page, {"Логин": login, "Фамилия и инициалы": role, "Роль": role, "Пароль": PASSWORD})
        save(page)


def register_bench(page):
    for name, role, curve in INSTRUMENTS:
        page.goto("/instruments/add/")
        fill(page, {"Наименование": name, "Назначение в установке": role})
        picture(page, "instrument-form")
        save(page)
        page.get_by_role("link", name="Добавить поверку или калибровку").click()
        dates = {"Дата поверки или калибровки": "2026-01-10", "Действительно до (включительно)": "2027-01-09"}
        fill(page, {"Номер свидетельства": "С-1", **dates, **({"Ослабление, дБ": curve} if curve else {})})
        picture(page, f"calibration-form-{bool(curve)}")
        save(page)
        picture(page, f"calibration-{bool(curve)}")
    page.goto("/setups/add/")
    fill(page, {"Наименование": "Стенд"})
    for place, (name, _role, _curve) in enumerate(INSTRUMENTS):
        page.locator("[name=instruments]").nth(place).select_option(label=name)
    picture(page, "setup-form")
    save(page)
    picture(page, "setup")


def register_transmitter(page):
    page.goto("/customers/add/")
    fill(page, {"Наименование": "Радиозавод"})
    save(page)
    page.goto("/transmitters/add/")
    fill(page, {"Тип (модель)": "РС-10", "Заводской номер": "0142", "Заказчик": "Радиозавод"})
    fill(page, {"Средняя мощность, Вт": "10", "Радиослужба": "Сухопутная подвижная служба"})
    fill(page, {"Вид станции": "Подвижная", "Класс излучения": "F3E", "Необходимая ширина полосы, кГц": "16"})
    picture(page, "transmitter-form")
    save(page)
    picture(page, "transmitter")


def measure(page):
    page.get_by_role("link", name="Новое испытание").click()
    page.select_option("[name=procedure]", "gost-r-50842-95/matched")
    fill(page, {"Установка": "Стенд", "Дата получения объекта": "2026-03-01", "Дата измерений": "2026-03-02"})
    fill(page, {"Состояние объекта": "исправен", "Температура, °С": "22,5", "Относительная влажность, %": "45"})
    picture(page, "session-form")
    save(page)
    picture(page, "session-empty")

    page.fill("[name='cell-carrier.frequency']", "160")
    expect(page.locator("[data-facts]")).to_contain_text("не более 25 мкВт")
    expect(page.locator("[data-facts]")).to_contain_text("80 МГц – 1,28 ГГц")
    page.fill("[name='cell-carrier.level']", "−10,93077")
    page.fill("[name=cell-bandwidth]", "100")
    page.locator("[name=cell-frequency]").click()
    for text in ("320", "-72,77179 дБм", "0.48 GHz", "-79.81282"):
        page.keyboard.type(text)
        page.keyboard.press("Enter")
    saved(page)
    first = page.locator(".grid > tbody").first
    expect(first.locator("[data-figure]")).to_have_text(["50,37", "−22,40", "−16,02", "−62,40", "−40,00", "6,38"])
    expect(first.locator("[data-verdict]")).to_have_text("Соответствует")
    expect(page.locator("#summary")).to_contain_text("не обследована часть диапазона")
    page.fill("[name=cell-scanned]", "80-1280")
    first.locator("[data-do=fold]").click()
    expect(first.locator("table.working")).to_contain_text("30 + (27 − 30)·(320 − 160)/(640 − 160)")
    expect(page.locator("#summary")).to_contain_text("Протокол можно оформлять")
    picture(page, "session")
    page.get_by_role("button", name="Передать на подпись").click()


def test_from_first_start_to_signed_pdf(visitor, tmp_path):
    with Installation(tmp_path) as installation:
        installation.start()
        found_laboratory(visitor(installation), installation.first_start)

        page = log_in(visitor(installation), "technician")
        picture(page, "home-empty")
        register_bench(page)
        register_transmitter(page)
        measure(page)
        sign(page, "фраза испытателя")
        expect(page.get_by_role("heading", level=1)).to_contain_text("Ждёт утверждения")

        page = log_in(visitor(installation), "manager")
        picture(page, "home-manager")
        page.get_by_role("link", name="РС-10").click()
        picture(page, "protocol-review")
        sign(page, "фраза руководителя")
        expect(page.get_by_text("Протокол выдан.")).to_be_visible()
        with page.expect_download() as download:
            page.get_by_role("link", name="Скачать PDF").click()
        pdf = tmp_path / download.value.suggested_filename
        download.value.save_as(pdf)

        report = subprocess.run(["pdfsig", pdf], capture_output=True, text=True).stdout
        assert report.count("Signature Validation: Signature is Valid.") == 2
        assert "Total document signed" in report.split("Signature #2")[1]
        assert "РС-10, заводской № 0142, соответствует требованиям" in pdf_text(pdf.read_bytes())
        with pikepdf.open(pdf) as opened:
            record, result = (
                opened.attachments[name].get_file().read_bytes() for name in ("record.json", "result.json")
            )
        (tmp_path / "record.json").write_bytes(record)
        assert json.loads(installation.run("evaluate", "record.json").stdout) == json.loads(result)
        assert "Traceback" not in installation.log

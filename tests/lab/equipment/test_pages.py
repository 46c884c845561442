from datetime import timedelta

import pytest
from django.utils import timezone

from lab.equipment.models import Calibration, Instrument, Setup


@pytest.fixture
def cable(db):
    return Instrument.objects.create(name="Кабель", role="cable")


def calibrated(instrument, days_ago, **values):
    return Calibration.objects.create(
        instrument=instrument, calibrated_on=timezone.localdate() - timedelta(days_ago), **values
    )


@pytest.mark.parametrize(("interpolation", "loss"), [("linear", 1.0), ("log", 5.5)])
def test_a_curve_is_drawn_as_it_is_interpolated(browse, viewer, cable, interpolation, loss):
    """At 100 MHz: 11·(100 - 10)/(1000 - 10), or 11·lg 10/lg 100."""
    calibration = calibrated(cable, 5, cells={"loss": "10 0\n1000 11", "interpolation": interpolation})
    [curve] = browse(viewer).get(calibration.get_absolute_url()).context["curves"]
    [(_style, _label, line)] = curve.chart.lines
    assert min(line, key=lambda point: abs(point[0] - 100e6)) == pytest.approx((100e6, loss))
    assert len(curve.points) == 2


def test_an_instrument_shows_which_calibrations_a_test_would_take(browse, viewer, cable):
    calibrated(cable, 30, valid_until=timezone.localdate() + timedelta(300), cells={"loss": "10 1\n100 2"})
    calibrated(cable, 5, cells={"loss": "20 1\n200 2"})
    calibrated(cable, -5, cells={"loss": "30 1\n300 2"})
    future, curves, verification = (row[-1] for row in browse(viewer).get(cable.get_absolute_url()).context["rows"])
    assert "in the future" in future
    assert "curves are in use" in curves and "Until" not in curves
    assert "Until" in verification and "curves are in use" not in verification


def test_a_validity_before_the_calibration_is_marked_at_its_field(browse, technician, cable):
    typed = {"certificate_number": "1", "calibrated_on": "2026-03-01", "valid_until": "2026-02-28"}
    form = browse(technician).post(f"/instruments/{cable.pk}/calibrations/add/", typed).context["form"]
    assert list(form.errors) == ["valid_until"]


def test_a_set_up_sums_its_budget(browse, viewer):
    """2·√((1.2/2)² + (0.8/1)²) = 2."""
    cells = {}
    for line, (value, k) in enumerate([("1,2", "2"), ("0,8", "1")]):
        typed = {"name": "Источник", "value": value, "distribution": "normal", "k": k}
        cells |= {f"uncertainty.{line}.{name}": text for name, text in typed.items()}
    page = browse(viewer).get(Setup.objects.create(name="Стенд", cells=cells).get_absolute_url())
    assert "<strong>2\xa0dB</strong>" in page.text

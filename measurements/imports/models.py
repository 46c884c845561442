from django.db import models
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from emc.shapes import Json
from lab.core.models import StoredFile
from lab.core.roles import REGISTRARS, TESTERS, Roles
from lab.equipment.models import Calibration, Instrument
from lab.jobs.models import Job
from lab.people.models import User
from measurements.models import Run, Session


class Import(models.Model):
    """Files on their way in. Nothing else changes until it is applied, and after that it is only a record."""

    class Kind(models.TextChoices):
        TRACES = "traces", _("Traces from the analyser")
        READINGS = "readings", _("Readings from a table")
        CALIBRATION = "calibration", _("Calibration from a file")
        INSTRUMENTS = "instruments", _("Instruments from a table")
        TRANSMITTERS = "transmitters", _("Transmitters from a table")

    kind = models.CharField(max_length=20, choices=Kind)
    session = models.ForeignKey(Session, models.CASCADE, null=True, related_name="imports")
    run = models.ForeignKey(Run, models.SET_NULL, null=True, related_name="+")
    """Without one, a new run is started."""
    parameter = models.CharField(max_length=60, blank=True)
    instrument = models.ForeignKey(Instrument, models.CASCADE, null=True, related_name="imports")
    calibration = models.ForeignKey(Calibration, models.SET_NULL, null=True, related_name="imports")
    choices = models.JSONField(default=dict)
    """What the user set in the preview, as typed."""
    dropped = models.JSONField(default=dict)
    """The peaks that are not to become readings, each with its reason or an empty text."""
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")
    """Applies a long table."""
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    applied_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    applied_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ("-id",)

    def __str__(self) -> str:
        return f"import {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("import", args=[self.pk])

    @property
    def editors(self) -> Roles:
        return TESTERS if self.kind in (self.Kind.TRACES, self.Kind.READINGS) else REGISTRARS

    @property
    def destination_url(self) -> str:
        owner = self.session or self.calibration or self.instrument
        return owner.get_absolute_url() if owner else reverse(f"{self.kind.removesuffix('s')}-list")

    @property
    def upload_url(self) -> str:
        """Where to send another file to the same place."""
        owner = self.session_id or self.instrument_id
        place = {"run": self.run.key} if self.run else {"parameter": self.parameter} if self.parameter else None
        return reverse(f"import-{self.kind}", args=[owner] if owner else [], query=place)

    @property
    def is_applying(self) -> bool:
        return self.job is not None and self.job.state in (Job.State.QUEUED, Job.State.RUNNING)


class Source(models.Model):
    """One file of an import, and what was read from it under the answers given so far."""

    batch = models.ForeignKey(Import, models.CASCADE, related_name="sources")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    ambient = models.BooleanField(default=False)
    answers = models.JSONField(default=dict)
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")
    progress = models.PositiveSmallIntegerField(default=0)
    """In percent; 100 once the file is read."""
    reports = models.JSONField(default=dict)
    """By language, since a worker does not know who will look: questions, errors, notes and columns."""
    content = models.JSONField(null=True)
    """Null while there is a question or an error."""
    arrays = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ("id",)

    def __str__(self) -> str:
        return self.file.name

    @property
    def is_read(self) -> bool:
        return self.progress == 100

    @property
    def report(self) -> Json:
        return dict(self.reports.get("ru" if (get_language() or "").startswith("ru") else "en", {}))


class Trace(models.Model):
    """A sweep that a run rests on. It is never deleted: it can be withdrawn, and the protocol then says so."""

    session = models.ForeignKey(Session, models.CASCADE, related_name="traces")
    run = models.ForeignKey(Run, models.SET_NULL, null=True, related_name="traces")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    arrays = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    header = models.JSONField()
    """Name, unit, points, bandwidth, detector and orientations."""
    spans = models.JSONField(default=list)
    """What it added to the ranges searched, in hertz."""
    carrier_index = models.PositiveIntegerField(null=True)
    """The point that gave the run its carrier."""
    ambient_file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    ambient_arrays = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    in_ambient = models.JSONField(default=list)
    """The frequencies of the peaks that the ambient trace also has."""
    reasons = models.JSONField(default=dict)
    """By the index of a point that is not among the readings: its frequency and level, the reason and its author."""
    withdrawn_for = models.TextField(blank=True)

    class Meta:
        ordering = ("id",)

    def __str__(self) -> str:
        return self.file.name

    def get_absolute_url(self) -> str:
        return reverse("trace", args=[self.pk])

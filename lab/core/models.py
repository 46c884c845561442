"""Bases for the registers, stored files, and the answers that the API keeps for a repeated call."""

import hashlib
from typing import Any, ClassVar

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext

from emc.cells import assemble, read_cells
from emc.schema import Part, Problem, fields_of
from emc.shapes import Json
from lab.core.operations import Conflict
from lab.core.roles import REGISTRARS, Roles
from lab.core.search import SearchText


class Registered(models.Model):
    """An entry of a register. `version` rises with each change, so that a stale form can be refused."""

    version = models.PositiveIntegerField(default=1, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True, db_index=True)
    external_id = models.CharField(max_length=100, null=True, blank=True, unique=True)
    """What another system calls this entry. A copy of the entry must not take it."""
    search_text = SearchText(editable=False, blank=True)

    editors: ClassVar[Roles] = REGISTRARS
    searched: ClassVar[tuple[str, ...]] = ()

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return reverse(str(self._meta.model_name), args=[self.pk])

    def clean_fields(self, exclude: Any = None) -> None:
        if getattr(self, "external_id", None) == "":
            self.external_id = None
        super().clean_fields(exclude)

    def check_editable(self) -> None:
        """Raise `Conflict` if the entry, as it is stored, may no longer be changed."""

    def cell_problems(self) -> dict[str, Problem]:
        return {}


class WithCells(Registered):
    """An entry with values that the engine declares, kept as typed. A new method's values need no migration."""

    cells = models.JSONField(default=dict, blank=True, editable=False)

    class Meta:
        abstract = True

    def cell_part(self) -> type[Part]:
        raise NotImplementedError

    def cell_problems(self) -> dict[str, Problem]:
        return read_cells(self.cell_part(), self.cells).problems

    def record_values(self, part: type[Part] | None = None) -> Json:
        """The cells in the record's form; only those that `part` has, if one is given."""
        return assemble(fields_of(part or self.cell_part()), self.cells).data


class StoredFile(models.Model):
    """A file that is never changed. It is kept under its SHA-256, which every read checks."""

    sha256 = models.CharField(max_length=64, db_index=True)
    name = models.CharField(max_length=200)
    media_type = models.CharField(max_length=100)
    size = models.PositiveBigIntegerField()
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"{self.name} (SHA-256 {self.sha256})"

    @property
    def path(self) -> str:
        return f"{self.sha256[:2]}/{self.sha256}"

    def read(self) -> bytes:
        content: Any = None
        if default_storage.exists(self.path):
            with default_storage.open(self.path) as file:
                content = file.read()
        if content is None or hashlib.sha256(content).hexdigest() != self.sha256:
            message = gettext("The stored file “%(name)s” is missing or damaged. Restore it from a backup.")
            raise Conflict(message % {"name": self.name})
        return bytes(content)


class StoredAnswer(models.Model):
    """What a call with an `Idempotency-Key` was answered."""

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    key = models.CharField(max_length=200)
    fingerprint = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField()
    etag = models.CharField(max_length=40, blank=True)
    body = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["owner", "key"], name="one_answer_per_key"),)

    def __str__(self) -> str:
        return self.key

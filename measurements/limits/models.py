"""The laboratory's own limits. A session copies the one it takes, so a later edit cannot reach a test already made."""

from functools import cache
from typing import ClassVar

from django.db import models
from django.utils.translation import gettext_lazy as _

from emc import registers
from emc.cells import read_cells
from emc.schema import Part, Problem
from emc.spurious.record import BandedLimit
from emc.standards.gost_30805.lines import LimitLine
from lab.core.models import WithCells
from lab.core.roles import MANAGERS

OWN_FIELDS = ("name", "source")


@cache
def values_of(part: type[Part]) -> type[Part]:
    return registers.gather(f"{part.__name__}Values", [part], lambda name, entry: name not in OWN_FIELDS)


class NamedLimit(WithCells):
    name = models.CharField(_("Name"), max_length=200)
    source = models.CharField(_("Document and clause"), max_length=200, help_text=_("The protocol prints it."))

    editors = MANAGERS
    searched = OWN_FIELDS
    part: ClassVar[type[Part]]
    option: ClassVar[str]
    """The key of the record that it fills."""

    class Meta:
        abstract = True
        ordering = ("name", "id")

    def __str__(self) -> str:
        return self.name

    def cell_part(self) -> type[Part]:
        return values_of(self.part)

    def cell_problems(self) -> dict[str, Problem]:
        return read_cells(self.part, self.cells, dict.fromkeys(OWN_FIELDS, "-")).problems

    def as_options(self) -> dict[str, str]:
        cells = {**self.cells, "name": self.name, "source": self.source}
        return {f"{self.option}.{key}": text for key, text in cells.items()}


class EmissionLimit(NamedLimit):
    part = BandedLimit
    option = "limit"

    class Meta(NamedLimit.Meta):
        verbose_name = _("limit on spurious emissions")
        verbose_name_plural = _("limits on spurious emissions")


class DisturbanceLimit(NamedLimit):
    part = LimitLine
    option = "own_line"

    class Meta(NamedLimit.Meta):
        verbose_name = _("limit line for radiated disturbances")
        verbose_name_plural = _("limit lines for radiated disturbances")

from django.db import models
from django.utils.translation import gettext_lazy as _

from lab.core.models import StoredFile
from measurements.models import Session

CAPTION_LENGTH = 300


class Attachment(models.Model):
    session = models.ForeignKey(Session, models.CASCADE, related_name="attachments")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    reduced = models.ForeignKey(StoredFile, models.PROTECT, related_name="+", null=True)
    """A picture's upright and smaller copy, which pages show and protocols print."""
    caption = models.CharField(_("Caption"), max_length=CAPTION_LENGTH, blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("attachment")
        verbose_name_plural = _("attachments")

    def __str__(self) -> str:
        return f"{self.caption}: {self.file}" if self.caption else str(self.file)

import hashlib
import json

from django.db import models


class Event(models.Model):
    """One change. Each event's hash covers the one before it, so that none can be altered or taken out unseen."""

    at = models.DateTimeField()
    actor = models.CharField(max_length=150, blank=True)
    """The username; empty for a worker."""
    actor_name = models.CharField(max_length=200, blank=True)
    subject_type = models.CharField(max_length=100)
    subject_id = models.PositiveBigIntegerField()
    action = models.CharField(max_length=50)
    part = models.CharField(max_length=200, blank=True)
    """Which part of the subject changed, such as one of a session's readings."""
    changes = models.JSONField()
    """Each changed value as `[before, after]`, in text."""
    hash = models.CharField(max_length=64)

    class Meta:
        ordering = ("id",)
        indexes = (models.Index(fields=["subject_type", "subject_id"]),)

    def __str__(self) -> str:
        return f"{self.subject_type} {self.subject_id}: {self.action}"

    def digest(self, previous: str) -> str:
        content = [previous, self.at.isoformat(), self.actor, self.actor_name, self.subject_type, self.subject_id]
        text = json.dumps([*content, self.action, self.part, self.changes], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()


class Head(models.Model):
    """The newest event's hash, kept apart from the log, so that a log cut short no longer ends in it."""

    hash = models.CharField(max_length=64)

    class Meta:
        constraints = (models.CheckConstraint(condition=models.Q(id=1), name="one_head"),)

    def __str__(self) -> str:
        return self.hash

    @classmethod
    def current(cls) -> str:
        return cls.objects.values_list("hash", flat=True).first() or ""

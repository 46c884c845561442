from typing import Any

from rest_framework import serializers

from emc.shapes import Json
from lab.core.serializers import FileSerializer, Id, Strict
from lab.equipment.models import Instrument
from lab.jobs.serializers import JobSerializer
from measurements.imports.models import Import, Source, Trace
from measurements.imports.services import preview_of
from measurements.imports.traces.services import standing_of
from measurements.models import Run, Session


def _texts(**options: Any) -> serializers.DictField:
    return serializers.DictField(child=serializers.CharField(allow_blank=True, max_length=5000), **options)


class NewImportSerializer(Strict):
    kind = serializers.ChoiceField(Import.Kind.choices)
    file = serializers.ListField(child=serializers.FileField(), default=list, help_text="Several only for traces.")
    text = serializers.CharField(default="", trim_whitespace=False, help_text="A pasted table, in place of a file.")
    ambient = serializers.FileField(default=None, help_text="The ambient trace of a radiated prescan.")
    session = Id(queryset=Session.objects.all(), default=None)
    run = Id(queryset=Run.objects.all(), default=None, help_text="Else a new one.")
    parameter = serializers.CharField(default="", max_length=60)
    instrument = Id(queryset=Instrument.objects.all(), default=None)


class RevisionSerializer(Strict):
    answers = _texts(default=dict, help_text="By the question's key.")
    file = serializers.IntegerField(required=False, help_text="The id of the file that is answered for; else all.")
    choices = _texts(default=dict, help_text="Settings of the import's kind; see docs/files.md.")
    dropped = _texts(required=False, help_text="Every peak that is not to become a reading, by id, with its reason.")


class SourceSerializer(serializers.ModelSerializer):
    file = FileSerializer()
    job = JobSerializer(allow_null=True)
    report = serializers.DictField(help_text="`format`, `questions`, `answered`, `errors`, `notes` and `columns`.")

    class Meta:
        model = Source
        fields = ("id", "file", "ambient", "progress", "job", "answers", "report")


class ImportSummarySerializer(serializers.ModelSerializer):
    files = SourceSerializer(source="sources", many=True)
    job = JobSerializer(allow_null=True)

    class Meta:
        model = Import
        fields: tuple[str, ...] = (
            *("id", "kind", "session", "run", "parameter", "instrument", "calibration"),
            *("files", "choices", "dropped", "job", "created_at", "applied_at"),
        )


class ImportSerializer(ImportSummarySerializer):
    preview = serializers.SerializerMethodField(help_text="Null while a file is unread, or has a question or an error.")

    class Meta(ImportSummarySerializer.Meta):
        fields = (*ImportSummarySerializer.Meta.fields, "preview")

    def get_preview(self, batch: Import) -> Json | None:
        preview = preview_of(batch)
        return {"errors": preview.errors, "notes": preview.notes, **preview.describe()} if preview else None


class TraceSummarySerializer(serializers.ModelSerializer):
    file = FileSerializer()
    ambient_file = FileSerializer(allow_null=True)

    class Meta:
        model = Trace
        fields: tuple[str, ...] = (
            *("id", "session", "run", "file", "ambient_file"),
            *("header", "spans", "in_ambient", "reasons", "withdrawn_for"),
        )


class TraceSerializer(TraceSummarySerializer):
    standing = serializers.SerializerMethodField(help_text="`problem`, and the `open_points` that block the protocol.")

    class Meta(TraceSummarySerializer.Meta):
        fields = (*TraceSummarySerializer.Meta.fields, "standing")

    def get_standing(self, trace: Trace) -> Json:
        standing = standing_of(trace)
        return {"problem": standing.problem, "open_points": [vars(point) for point in standing.open_points]}


class PointReasonSerializer(Strict):
    index = serializers.IntegerField()
    reason = serializers.CharField()


class SettlementSerializer(Strict):
    restore = serializers.ListField(child=serializers.IntegerField(), default=list, help_text="Indexes of open points.")
    reasons = PointReasonSerializer(many=True, default=list)


class TraceWithdrawalSerializer(Strict):
    reason = serializers.CharField()

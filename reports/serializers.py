from rest_framework import serializers

from lab.core.serializers import FileSerializer, Strict
from lab.jobs.serializers import JobSerializer
from lab.people.serializers import PassphraseSerializer
from reports.models import Protocol, Signature


class SignatureSerializer(serializers.ModelSerializer):
    name = serializers.CharField(source="key.subject")

    class Meta:
        model = Signature
        fields = ("meaning", "signer", "name", "signed_at")


class ProtocolSerializer(serializers.ModelSerializer):
    number = serializers.CharField()
    verdict = serializers.CharField(source="snapshot.verdict", allow_blank=True, help_text="Empty until it is stored.")
    job = JobSerializer()
    pdf = FileSerializer(allow_null=True)
    signatures = SignatureSerializer(many=True)

    class Meta:
        model = Protocol
        fields = (
            *("id", "number", "session", "state", "verdict", "job", "pdf", "signatures"),
            *("created_at", "updated_at", "issued_at", "void_reason"),
        )


class SignSerializer(PassphraseSerializer):
    sha256 = serializers.CharField(max_length=64, help_text="Of the PDF that the signer saw.")


class ReasonSerializer(Strict):
    reason = serializers.CharField(max_length=2000)

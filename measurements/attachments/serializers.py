from rest_framework import serializers

from lab.core.serializers import Id, Strict
from measurements.attachments.models import CAPTION_LENGTH, Attachment
from measurements.models import Session


class AttachmentSerializer(Strict, serializers.ModelSerializer):
    name = serializers.CharField(source="file.name", read_only=True)
    size = serializers.IntegerField(source="file.size", read_only=True)
    sha256 = serializers.CharField(source="file.sha256", read_only=True)
    printed = serializers.SerializerMethodField(
        help_text="A picture is printed in the protocol; another file is named."
    )

    class Meta:
        model = Attachment
        fields = ["id", "session", "caption", "name", "size", "sha256", "printed"]
        read_only_fields = ["session"]

    def get_printed(self, attachment: Attachment) -> bool:
        return attachment.reduced_id is not None


class NewAttachmentSerializer(Strict):
    session = Id(queryset=Session.objects.all())
    file = serializers.FileField()
    caption = serializers.CharField(max_length=CAPTION_LENGTH, allow_blank=True, default="")

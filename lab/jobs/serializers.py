from rest_framework import serializers

from lab.jobs.models import Job


class JobSerializer(serializers.ModelSerializer):
    """A job that waits for another shows that one's state and error."""

    state = serializers.ChoiceField(Job.State.choices, source="blocker.state", read_only=True)
    error = serializers.CharField(source="blocker.error", read_only=True)

    class Meta:
        model = Job
        fields = ("id", "state", "error", "created_at")

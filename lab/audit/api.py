from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, serializers
from rest_framework.routers import SimpleRouter

from lab.audit import access
from lab.audit.filters import EventFilters
from lab.audit.models import Event
from lab.audit.views import named_model
from lab.core.viewsets import Routes


class EventSerializer(serializers.ModelSerializer):
    changes = serializers.DictField(
        child=serializers.ListField(child=serializers.CharField(allow_null=True, allow_blank=True)),
        help_text="Each changed value as `[before, after]`.",
    )

    class Meta:
        model = Event
        fields = ("id", "at", "actor", "actor_name", "subject_type", "subject_id", "action", "part", "changes", "hash")


class Events(mixins.ListModelMixin, Routes):
    """The whole log, oldest first."""

    queryset = Event.objects.none()
    serializer_class = EventSerializer
    filterset_class = EventFilters
    readers = access.OVERSEERS

    def get_queryset(self) -> QuerySet[Event]:
        return access.whole_log(self.actor)


@extend_schema_view(list=extend_schema(operation_id="history_list"))
class History(mixins.ListModelMixin, Routes):
    """One object's events, oldest first. `subject_type` is as in an event, such as `measurements.session`."""

    queryset = Event.objects.none()
    serializer_class = EventSerializer

    def get_queryset(self) -> QuerySet[Event]:
        pk = int(self.kwargs["subject_id"])
        return access.history_of(self.actor, named_model(self.kwargs["subject_type"], pk), pk)


router = SimpleRouter()
router.register("events", Events, "api-event")
router.register(r"history/(?P<subject_type>[a-z_.]+)/(?P<subject_id>[0-9]{1,18})", History, "api-history")
urlpatterns = router.urls

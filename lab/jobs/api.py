from django_filters.rest_framework import FilterSet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from lab.core.roles import REGISTRARS
from lab.core.viewsets import Routes
from lab.jobs.models import Job
from lab.jobs.serializers import JobSerializer
from lab.jobs.services import retry_job


class JobFilters(FilterSet):
    class Meta:
        model = Job
        fields = ("state",)


class Jobs(mixins.ListModelMixin, mixins.RetrieveModelMixin, Routes):
    """Work that a worker does. Poll one until its state is `done` or `failed`."""

    queryset = Job.objects.select_related("after")
    serializer_class = JobSerializer
    filterset_class = JobFilters
    writers = REGISTRARS

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def retry(self, request: Request, pk: str) -> Response:
        retry_job(self.actor, self.get_object().blocker)
        return self.retrieve(request)


router = SimpleRouter()
router.register("jobs", Jobs, "api-job")
urlpatterns = router.urls

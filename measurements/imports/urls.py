from django.urls import path

from measurements.imports import views
from measurements.imports.traces import views as trace_views

PLACES = {
    "traces": "sessions/<int:pk>/import/traces/",
    "readings": "sessions/<int:pk>/import/readings/",
    "calibration": "instruments/<int:pk>/import/",
    "instruments": "instruments/import/",
    "transmitters": "transmitters/import/",
}

urlpatterns = [
    *(path(place, views.UploadPage.as_view(kind=kind), name=f"import-{kind}") for kind, place in PLACES.items()),
    path("imports/<int:pk>/", views.ImportPage.as_view(), name="import"),
    path("imports/<int:pk>/discard/", views.Discard.as_view(), name="import-discard"),
    path("imports/<int:pk>/files/<int:number>/", views.Original.as_view(), name="import-file"),
    path("imports/<int:pk>/files/<int:number>/plot/", views.ProposedPlot.as_view(), name="import-plot"),
    path("traces/<int:pk>/", trace_views.TracePage.as_view(), name="trace"),
    path("traces/<int:pk>/withdraw/", trace_views.Withdraw.as_view(), name="trace-withdraw"),
    path("traces/<int:pk>/plot/", trace_views.TracePlot.as_view(), name="trace-plot"),
    path("traces/<int:pk>/file/", trace_views.TraceFile.as_view(), name="trace-file"),
]

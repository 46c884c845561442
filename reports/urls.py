from django.urls import path

from reports import home, views
from reports.verifying import views as verifying

urlpatterns = [
    path("", home.Home.as_view(), name="home"),
    path("protocols/", views.Journal.as_view(), name="protocol-list"),
    path("protocols/<int:pk>/", views.ProtocolPage.as_view(), name="protocol"),
    path("protocols/<int:pk>/pdf/", views.ProtocolPdf.as_view(), name="protocol-pdf"),
    path("protocols/<int:pk>/return/", views.ReturnToDraft.as_view(), name="protocol-return"),
    path("protocols/<int:pk>/verify/", verifying.VerifyStored.as_view(), name="protocol-verify"),
    path("verify/", verifying.Verify.as_view(), name="verify"),
    path("v/<slug:public_id>/", verifying.PublicStatus.as_view(), name="protocol-status"),
    path("sessions/<int:pk>/freeze/", views.Freeze.as_view(), name="session-freeze"),
    path("sessions/<int:pk>/preview/", views.DraftPreview.as_view(), name="session-preview"),
]

from django.urls import path

from reports import home, views

urlpatterns = [
    path("", home.Home.as_view(), name="home"),
    path("protocols/", views.Journal.as_view(), name="protocol-list"),
    path("protocols/<int:pk>/", views.ProtocolPage.as_view(), name="protocol"),
    path("protocols/<int:pk>/pdf/", views.ProtocolPdf.as_view(), name="protocol-pdf"),
    path("protocols/<int:pk>/return/", views.ReturnToDraft.as_view(), name="protocol-return"),
    path("sessions/<int:pk>/freeze/", views.Freeze.as_view(), name="session-freeze"),
    path("sessions/<int:pk>/preview/", views.DraftPreview.as_view(), name="session-preview"),
]

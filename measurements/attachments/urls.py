from django.urls import path

from measurements.attachments import views

urlpatterns = [
    path("sessions/<int:pk>/attachments/add/", views.Attach.as_view(), name="attachment-add"),
    path("attachments/<int:pk>/", views.Download.as_view(), name="attachment-download"),
    path("attachments/<int:pk>/preview/", views.Preview.as_view(), name="attachment-preview"),
    path("attachments/<int:pk>/caption/", views.Caption.as_view(), name="attachment-caption"),
    path("attachments/<int:pk>/delete/", views.Detach.as_view(), name="attachment-delete"),
]

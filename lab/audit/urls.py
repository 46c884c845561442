from django.urls import path

from lab.audit import views

urlpatterns = [
    path("history/", views.Log.as_view(), name="log"),
    path("history/<str:subject_type>/<int:pk>/", views.History.as_view(), name="history"),
]

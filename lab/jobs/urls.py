from django.urls import path

from lab.jobs import views

urlpatterns = [path("jobs/<int:pk>/retry/", views.Retry.as_view(), name="job-retry")]

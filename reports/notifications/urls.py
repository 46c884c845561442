from django.urls import path

from lab.core.register_pages import DeletePage
from reports.notifications import views
from reports.notifications.models import Webhook

urlpatterns = [
    path("webhooks/", views.Webhooks.as_view(), name="webhook-list"),
    path("webhooks/add/", views.WebhookFormPage.as_view(), name="webhook-add"),
    path("webhooks/<int:pk>/", views.WebhookPage.as_view(), name="webhook"),
    path("webhooks/<int:pk>/edit/", views.WebhookFormPage.as_view(), name="webhook-edit"),
    path("webhooks/<int:pk>/delete/", DeletePage.as_view(model=Webhook), name="webhook-delete"),
    path("webhooks/<int:pk>/secret/", views.ReplaceSecret.as_view(), name="webhook-secret"),
    path("webhooks/<int:pk>/ping/", views.Ping.as_view(), name="webhook-ping"),
    path("webhooks/hosts/add/", views.HostFormPage.as_view(), name="allowedhost-add"),
    path("webhooks/hosts/<int:pk>/delete/", views.RemoveHost.as_view(), name="allowedhost-delete"),
    path("webhooks/deliveries/", views.Deliveries.as_view(), name="delivery-list"),
    path("webhooks/deliveries/<int:pk>/", views.DeliveryPage.as_view(), name="delivery"),
]

from django.contrib.auth.views import LogoutView
from django.urls import path

from lab.core.register_pages import register_urls
from lab.people import account_views, views
from lab.people.signing import views as signing

urlpatterns = [
    path("login/", account_views.Login.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("start/<str:secret>/", account_views.FirstStart.as_view(), name="first-start"),
    path("account/", account_views.Account.as_view(), name="account"),
    path("account/password/", account_views.ChangePassword.as_view(), name="account-password"),
    path("account/key/", signing.NewKey.as_view(), name="account-key"),
    path("account/key/own/", signing.OwnKey.as_view(), name="account-own-key"),
    path("account/key/passphrase/", signing.ChangePassphrase.as_view(), name="account-passphrase"),
    path("laboratory/authority.crt", signing.AuthorityCertificate.as_view(), name="authority-certificate"),
    path("laboratory/certificates/", signing.Trusted.as_view(), name="trusted-list"),
    path("laboratory/certificates/add/", signing.AddTrusted.as_view(), name="trusted-add"),
    path("laboratory/certificates/<int:pk>/remove/", signing.RemoveTrusted.as_view(), name="trusted-remove"),
    path("account/tokens/add/", account_views.NewToken.as_view(), name="token-add"),
    path("account/tokens/<int:pk>/revoke/", account_views.RevokeToken.as_view(), name="token-revoke"),
    path("account/mail/", account_views.ChooseMail.as_view(), name="account-mail"),
    path("tokens/", account_views.AllTokens.as_view(), name="token-list"),
    path("laboratory/", views.LaboratoryPage.as_view(), name="laboratory"),
    path("laboratory/edit/", views.LaboratoryFormPage.as_view(), name="laboratory-edit"),
    path("laboratory/logo/", views.Logo.as_view(), name="laboratory-logo"),
    *register_urls("customers", views.Customers, views.CustomerPage, views.CustomerFormPage),
    *register_urls("staff", views.Staff, views.PersonPage, views.PersonFormPage),
]

"""Who may do what. Pages, API routes and operations all name one of these groups."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    TECHNICIAN = "technician", _("Technician")
    MANAGER = "manager", _("Manager")
    VIEWER = "viewer", _("Viewer")
    ADMINISTRATOR = "administrator", _("Administrator")


Roles = tuple[Role, ...]

EVERYONE: Roles = tuple(Role)
REGISTRARS: Roles = (Role.TECHNICIAN, Role.MANAGER, Role.ADMINISTRATOR)
TESTERS: Roles = (Role.TECHNICIAN, Role.MANAGER)
MANAGERS: Roles = (Role.MANAGER,)
ADMINISTRATORS: Roles = (Role.ADMINISTRATOR,)


def has_role(person: Any, roles: Roles) -> bool:
    return bool(person.is_active) and person.role in roles


def require(person: Any, roles: Roles) -> None:
    if not has_role(person, roles):
        names = ", ".join(str(role.label).lower() for role in roles)
        raise PermissionDenied(gettext("This needs one of these roles: %(roles)s.") % {"roles": names})

from django.utils.translation import gettext_lazy as _

from lab.core.tables import Column, field, link
from measurements.limits.models import EmissionLimit

LIMIT = [field(EmissionLimit, "source")]
LIMITS = [Column(_("Name"), link), *LIMIT]

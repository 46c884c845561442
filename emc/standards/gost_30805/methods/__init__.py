"""One module for each method: its readings, and the way from them to a level."""

from emc.standards.gost_30805.methods.apd import AMPLITUDE_DISTRIBUTION
from emc.standards.gost_30805.methods.in_situ import IN_SITU
from emc.standards.gost_30805.methods.loop import LOOP
from emc.standards.gost_30805.methods.site import TEST_SITE
from emc.standards.gost_30805.methods.substitution import SUBSTITUTION

PROCEDURES = {item.name: item for item in (TEST_SITE, IN_SITU, SUBSTITUTION, LOOP, AMPLITUDE_DISTRIBUTION)}

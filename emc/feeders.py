"""A feeder's size, and the frequencies at which it carries one mode (ГОСТ 29179-91, 1.4; ГОСТ Р 50842-95, 7.1)."""

import math
from typing import Annotated, Self

from pydantic import model_validator

from emc.bands import Band
from emc.quantities import Kind, Quantity
from emc.schema import Entry, Frequency, Length, Part
from emc.shapes import Choice, Typed
from emc.units import Dimension
from emc.words import InputError, _

LIGHT_M_S = 299_792_458.0
SINGLE_MODE_RATIO = 1.7
KINDS = {"coaxial": _("Coaxial"), "waveguide": _("Waveguide"), "balanced": _("Balanced two-wire")}

Permittivity = Annotated[Quantity, Typed(Kind(_("a number"), (Dimension.NUMBER,), "2.1", least=1))]


def coaxial_single_mode_hz(inner_m: float, outer_m: float, permittivity: float = 1.0) -> float:
    """1.91e5/((d1 + d2)√ε) MHz, the diameters being in millimetres."""
    return 1.91e8 / ((inner_m + outer_m) * math.sqrt(permittivity))


class Feeder(Part):
    kind: Annotated[Annotated[str, Choice(KINDS)], Entry(_("Kind of feeder"), hint=_("If empty, coaxial."))] = "coaxial"
    inner_diameter: Annotated[Length | None, Entry(_("Diameter of the inner conductor"), "mm")] = None
    outer_diameter: Annotated[Length | None, Entry(_("Inside diameter of the outer conductor"), "mm")] = None
    permittivity: Annotated[Permittivity | None, Entry(_("Relative permittivity"), hint=_("If empty, air."))] = None
    cutoff: Annotated[Frequency | None, Entry(_("Cut-off frequency of the waveguide"), "GHz")] = None
    width: Annotated[
        Length | None, Entry(_("Broad wall of the waveguide"), "mm", hint=_("In place of the cut-off frequency."))
    ] = None

    @model_validator(mode="after")
    def _is_one_feeder(self) -> Self:
        inner, outer = self.inner_diameter, self.outer_diameter
        sizes = {"coaxial": ("inner_diameter", "outer_diameter"), "waveguide": ("cutoff", "width")}
        for name in (name for kind, names in sizes.items() if kind != self.kind for name in names):
            if getattr(self, name):
                raise InputError(_("This size does not belong to the kind of feeder chosen."), at=[name])
        if bool(inner) != bool(outer):
            raise InputError(_("Give both diameters."), at=["outer_diameter" if inner else "inner_diameter"])
        if inner and outer and inner.value >= outer.value:
            raise InputError(_("The inner conductor must be thinner than the outer one."), at=["inner_diameter"])
        return self

    @property
    def cutoff_hz(self) -> float | None:
        """A waveguide carries nothing below it. None for other feeders, and where no size is given."""
        if self.cutoff:
            return self.cutoff.value
        return LIGHT_M_S / (2 * self.width.value * math.sqrt(self._permittivity)) if self.width else None

    @property
    def single_mode(self) -> Band | None:
        """Where one mode alone travels; None where no size is given."""
        if cutoff := self.cutoff_hz:
            return Band(cutoff, SINGLE_MODE_RATIO * cutoff, with_low=True)
        if self.inner_diameter and self.outer_diameter:
            top = coaxial_single_mode_hz(self.inner_diameter.value, self.outer_diameter.value, self._permittivity)
            return Band(0, top, with_high=False)
        return None

    def is_multimode(self, frequency_hz: float) -> bool | None:
        """None where no size is given."""
        band = self.single_mode
        return None if band is None else frequency_hz > band.low and frequency_hz not in band

    @property
    def _permittivity(self) -> float:
        return self.permittivity.value if self.permittivity else 1.0

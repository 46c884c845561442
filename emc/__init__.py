"""The engine: quantities, curves, the record and the standards, with no Django in it."""

from emc.engine import evaluate
from emc.schema import Refused

__all__ = ["Refused", "evaluate"]

from reports.printing.plain import TEMPLATE, context

__all__ = ["TEMPLATE", "context"]

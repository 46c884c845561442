"""A protocol with the results table alone."""

from typing import Any

from reports.printing.document import Document
from reports.printing.tables import Head, megahertz, results_table

TEMPLATE = "reports/print/plain.html"


def context(document: Document) -> dict[str, Any]:
    rows = document.result["rows"]
    leading = [[megahertz(row.get("frequency_hz"))] for row in rows]
    return {"results_table": results_table(document.method.outputs, rows, [Head("Частота, МГц")], leading, "—")}

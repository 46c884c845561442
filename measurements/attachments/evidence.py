from collections.abc import Mapping
from typing import Any

from emc.shapes import Json
from lab.people.models import User
from measurements.attachments.models import Attachment
from measurements.attachments.services import keep
from measurements.models import Row, Session


def particulars(session: Session) -> Json:
    return {
        "attachments": [
            {
                "caption": item.caption,
                "name": item.file.name,
                "size": item.file.size,
                "sha256": item.file.sha256,
                "reduced": item.reduced_id,
            }
            for item in session.attachments.select_related("file")
        ]
    }


def obstacles(assessment: Any) -> list[Any]:
    """A session needs no attachment."""
    return []


def copy(actor: User, source: Session, target: Session, rows: Mapping[Row, Row]) -> None:
    for item in source.attachments.select_related("file"):
        keep(actor, Attachment(session=target, file=item.file, reduced_id=item.reduced_id, caption=item.caption))

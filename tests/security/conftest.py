from contextlib import contextmanager

import pytest
from django.db import transaction

from tests.filled import fill


@pytest.fixture
def filled(technician, manager, viewer, administrator):
    return fill()


@pytest.fixture
def undone():
    """What a request does inside `with undone():` is rolled back."""

    @contextmanager
    def rolled_back():
        with transaction.atomic():
            yield
            transaction.set_rollback(True)

    return rolled_back

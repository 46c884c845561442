import subprocess

import pytest
from django.core.management import get_commands

from tests import seeds


@pytest.fixture
def carries_on():
    """carries_on(installation) issues one more protocol there, and verifies the old and the new."""

    def check(installation):
        done = seeds.inside(installation, seeds.issue_the_draft)
        assert len(set(done["numbers"])) == 2
        for pdf in ("1.pdf", "2.pdf"):
            said = subprocess.run(["pdfsig", installation.folder / pdf], capture_output=True, text=True).stdout
            assert said.count("Signature is Valid") == 2
            if "verify" in get_commands():
                installation.run("verify", pdf)
        return done

    return check

import json
import shutil

import pytest

from tests import seeds
from tests.installation import Installation
from tests.make_data_folder import KEPT


@pytest.mark.parametrize("kept", sorted(KEPT.glob("*.tar.xz")), ids=lambda path: path.name)
def test_an_earlier_versions_data_folder_opens_whole(kept, tmp_path, carries_on):
    shutil.unpack_archive(kept, tmp_path)
    expected = json.loads((tmp_path / "expected.json").read_text())
    with Installation(tmp_path, embedded=True) as installation:
        installation.run("prepare")
        assert seeds.inside(installation, seeds.fingerprints) == expected
        assert "Intact" in installation.run("check-integrity", "--head", expected["head"]).stdout
        assert set(carries_on(installation)["numbers"]) > set(expected["protocols"])

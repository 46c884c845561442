"""Keeps a small data folder of this version, for later versions to migrate: python -m tests.make_data_folder

It holds example data, and keys that were made for it alone. Their passphrase is that of tests/builders.py.
"""

import json
import shutil
import tarfile
import tempfile
import tomllib

from tests import seeds
from tests.installation import ROOT, Installation

KEPT = ROOT / "tests" / "data_folders"


def anonymous(member):
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)


def make(target):
    with tempfile.TemporaryDirectory() as folder, Installation(folder, embedded=True) as installation:
        seeds.inside(installation, seeds.worked)
        expected = installation.folder / "expected.json"
        expected.write_text(json.dumps(seeds.inside(installation, seeds.fingerprints)))
        installation.sql("VACUUM")
        shutil.rmtree(installation.data / "queue", ignore_errors=True)
        with tarfile.open(target, "w:xz") as archive:
            for path in (installation.data, expected):
                archive.add(path, path.name, filter=anonymous)


if __name__ == "__main__":
    KEPT.mkdir(exist_ok=True)
    kept = KEPT / f"{tomllib.loads((ROOT / 'pyproject.toml').read_text())['project']['version']}.tar.xz"
    make(kept)
    print(f"{kept}: {kept.stat().st_size // 1024} KiB")

"""A running laboratory, as the tests of faults drive it and break it."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

from lab.core.operations import WRITE_LOCK
from tests import seeds
from tests.builders import PASSPHRASE
from tests.installation import Installation, wait_for

PATIENCE_SECONDS = 2


class Laboratory(Installation):
    def __init__(self, folder, **options):
        super().__init__(folder, **options)
        self.env["SPURLAB_JOB_PATIENCE"] = str(PATIENCE_SECONDS)

    def staff(self, drafts):
        seeded = seeds.inside(self, seeds.staffed, drafts)
        self.tokens, self.drafts = seeded["tokens"], seeded["drafts"]
        return self

    def api(self, method, path, body=None, who="technician"):
        return self.request(method, f"/api/v1/{path}/", body, self.tokens[who])

    def get(self, path):
        status, body = self.api("GET", path)
        assert status == 200, body
        return body

    def freeze(self, session=None):
        status, protocol = self.api("POST", f"sessions/{session or self.drafts.pop()}/freeze")
        assert status == 202, protocol
        return protocol

    def now(self, protocol):
        return self.get(f"protocols/{protocol['id']}")

    def after_job(self, protocol, state="done"):
        wait_for(lambda: self.now(protocol)["job"]["state"] == state, 180, lambda: self.log[-4000:])
        return self.now(protocol)

    def sign(self, protocol, who):
        body = {"passphrase": PASSPHRASE, "sha256": protocol["pdf"]["sha256"]}
        return self.api("POST", f"protocols/{protocol['id']}/sign", body, who)

    def assert_done_once(self, protocol):
        protocol = self.after_job(protocol)
        events = self.get(f"history/reports.protocol/{protocol['id']}")["results"]
        assert [event["action"] for event in events].count("verdict-stored") == 1
        assert [event["changes"].get("state") for event in events].count(["rendering", "ready"]) == 1
        assert (protocol["state"], protocol["verdict"]) == ("ready", "pass")
        assert self.get(f"protocols/{protocol['id']}/pdf").startswith(b"%PDF")

    def readiness(self):
        return self.request("GET", "/ready/")

    def processes(self):
        return descendants(self.server.pid)

    def worker(self, command=b"worker"):
        """The id of the worker, which leads a process group with its pool; or of another Celery command."""
        for pid in children(self.server.pid):
            with suppress(OSError):
                if command in Path(f"/proc/{pid}/cmdline").read_bytes().split(b"\0"):
                    return pid
        return None

    def signal_worker(self, number):
        os.killpg(self.worker(), number)

    def pause_worker(self, only=()):
        """All its processes or `only` some, at a moment when none is writing, or the database would stay locked."""
        with closing(self.connect()) as connection:
            on_server = "DATABASE_URL" in self.env
            connection.execute(f"SELECT pg_advisory_lock({WRITE_LOCK})" if on_server else "BEGIN IMMEDIATE")
            for process in only or [-self.worker()]:
                os.kill(process, signal.SIGSTOP)


def _status(pid):
    """The state and the parent's id."""
    with suppress(OSError, ValueError):
        state, parent = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[:2]
        return state, int(parent)
    return "Z", None


def alive(pid):
    return _status(pid)[0] != "Z"


def children(parent):
    pids = [int(entry.name) for entry in Path("/proc").glob("[0-9]*")]
    return [pid for pid in pids if _status(pid)[1] == parent and alive(pid)]


def descendants(parent):
    return [pid for child in children(parent) for pid in (child, *descendants(child))]


def at_once(*calls):
    barrier = threading.Barrier(len(calls))

    def call_with_the_rest(call):
        barrier.wait()
        return call()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(call_with_the_rest, calls))

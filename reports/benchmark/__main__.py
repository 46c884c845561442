"""The process that works inside a scratch laboratory. `runner` starts it, and reads a JSON line for each figure."""

import importlib
import json
import os
import signal
import sys
from dataclasses import asdict

import django

from reports.benchmark.figures import QUICK, Size


def main(size: str, *names: str) -> None:
    if os.environ.get("DJANGO_SETTINGS_MODULE") != "reports.benchmark.settings":
        sys.exit("Start the benchmark with ./run benchmark, which gives it a scratch laboratory.")
    # Ctrl-C is the runner's to handle. It sends SIGTERM, and the servers stop before their laboratory is removed.
    signal.signal(signal.SIGINT, lambda *_: None)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    django.setup()
    importlib.import_module("reports.benchmark.laboratory").found()
    for name in names:
        module = importlib.import_module(f"reports.benchmark.{name}")
        for figure in module.measure(QUICK if size == "quick" else Size()):
            print(json.dumps(asdict(figure)), flush=True)


main(*sys.argv[1:])

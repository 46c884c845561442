"""The process that works inside a scratch laboratory. `runner` starts it, and reads a JSON line for each figure."""

import importlib
import json
import os
import sys
from dataclasses import asdict

import django

from reports.benchmark.figures import QUICK, Size


def main(size: str, *names: str) -> None:
    if os.environ.get("DJANGO_SETTINGS_MODULE") != "reports.benchmark.settings":
        sys.exit("Start the benchmark with ./run benchmark, which gives it a scratch laboratory.")
    django.setup()
    importlib.import_module("reports.benchmark.laboratory").found()
    for name in names:
        module = importlib.import_module(f"reports.benchmark.{name}")
        for figure in module.measure(QUICK if size == "quick" else Size()):
            print(json.dumps(asdict(figure)), flush=True)


main(*sys.argv[1:])

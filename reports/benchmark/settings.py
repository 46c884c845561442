"""The product's settings, with one more address: the baseline of a cell's save."""

from lab.settings import *  # noqa: F403

ROOT_URLCONF = "reports.benchmark.urls"

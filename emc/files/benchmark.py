"""How long reading a large trace takes beside `numpy.loadtxt`, and how much memory it needs.

python -m emc.files.benchmark
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from itertools import cycle
from pathlib import Path

import numpy as np

from emc.files.limits import MEGABYTE
from emc.files.read import read_series

STYLES = {
    "table": ("Frequency [Hz],Level [dBm]\n", "{},{}\n", "."),
    "short-numbers": ("Frequency [Hz],Level [dBm]\n", "{:.8},{:.6}\n", "."),
    "rohde-schwarz-comma": ("Type;FSV;\r\nx-Unit;Hz;\r\ny-Unit;dBm;\r\nValues;{points};\r\n", "{};{};\r\n", ","),
    "russian-table": ("Частота, Гц\tУровень, дБм\r\n", "{}\t{}\r\n", ","),
    "units-in-cells": ("Частота;Уровень\r\n", "{} Гц;{} дБм\r\n", ","),
    "empty-cells": ("Frequency [Hz],Level [dBm],Note\n", "{},{},\n", "."),
}
ODD_ROWS = {"empty-cells": "{},,no signal\n"}
"""Every tenth row of these styles."""
# The peak of the process's own memory: getrusage would report the parent's, which survives fork and exec.
_MEASURE_MEMORY = """
import pathlib, re, sys
from emc.files import read_series
read_series(pathlib.Path(sys.argv[1]).read_bytes())
print(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
"""


@dataclass(frozen=True)
class Figures:
    style: str
    points: int
    file_mb: float
    read_s: float
    loadtxt_s: float
    ratio: float
    peak_mb: float
    """The resident memory of a fresh process that reads the file, Python and the file's bytes included."""


def measure(style: str = "table", points: int = 1_000_000, repeats: int = 5) -> Figures:
    """Both readers start from a file on disk, and the best of `repeats` counts. Linux only."""
    header, row, decimal_sign = STYLES[style]
    bare_row = ",".join(re.findall("{.*?}", row)) + "\n"
    levels = np.random.default_rng(0).normal(-90, 3, points)
    numbers = [(f"{10e6 + 80.125 * index:.3f}", f"{level:.12f}") for index, level in enumerate(levels.tolist())]
    with tempfile.TemporaryDirectory() as folder:
        trace, bare = Path(folder, "trace"), Path(folder, "bare")
        rows = cycle([row] * 9 + [ODD_ROWS.get(style, row)])
        body = "".join(next(rows).format(*pair) for pair in numbers).replace(".", decimal_sign)
        trace.write_bytes((header.format(points=points) + body).encode())
        bare.write_text("".join(bare_row.format(*pair) for pair in numbers))
        read = _best(lambda: read_series(trace.read_bytes()), repeats)
        loadtxt = _best(lambda: np.loadtxt(bare, delimiter=","), repeats)
        command = [sys.executable, "-c", _MEASURE_MEMORY, str(trace)]
        peak_kb = int(subprocess.run(command, capture_output=True, check=True, cwd=Path(__file__).parents[2]).stdout)
        return Figures(style, points, trace.stat().st_size / MEGABYTE, read, loadtxt, read / loadtxt, peak_kb / 1024)


def _best(work: Callable[[], object], repeats: int) -> float:
    """Processor time, which other work on the machine disturbs less than it does the clock."""
    times = []
    for _repeat in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


if __name__ == "__main__":
    for name in STYLES:
        print(json.dumps(asdict(measure(name))))

"""From Parquet to a model, up to the paper's size: python -m benchmarks.paper_size"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

WORKERS = 4_400_000
#: A window this long gives the paper's 5.7 spells for each worker.
YEARS = 150
#: Of the paper's size. The first run compiles the kernels.
SHARES = 0.002, 0.1, 0.3, 1
BASELINE = "import sys, pandas; pandas.read_parquet(sys.argv[1]).sort_values(['firm', 'start'])"


class Run(NamedTuple):
    seconds: float
    peak_gigabytes: float
    output: str


def run_python(*arguments: object) -> Run:
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit("The process failed.")
        output.seek(0)
        return Run(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9, output.read())


def main(folder: Path) -> None:
    spells = folder / "spells.parquet"
    model = folder / "model.json"
    for share in SHARES:
        size = "--workers", round(share * WORKERS), "--years", YEARS
        run_python("-m", "sortscape", "simulate", "west-germany", *size, "-o", spells)
        baseline = run_python("-c", BASELINE, spells)
        run = run_python("-m", "sortscape", "estimate", spells, "-o", model, "--json")
        summary = json.loads(run.output)
        rows = summary["rows_read"]
        print(
            f"{rows:,} spells, {summary['workers']:,} workers, {summary['firms']:,} firms: "
            f"{run.seconds:.0f} s and {run.peak_gigabytes:.1f} GB; "
            f"{1e6 * run.seconds / rows:.1f} s for a million; "
            f"{run.seconds / baseline.seconds:.1f} times reading and sorting them in pandas",
            flush=True,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))

"""From Parquet to a model, up to the paper's size: python -m benchmarks.paper_size"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

#: A window this long gives the paper's 5.7 spells for each worker.
WORKERS, YEARS = 4_400_000, 150
BASELINE = "import sys, pandas; pandas.read_parquet(sys.argv[1]).sort_values(['firm', 'start'])"


def measure(*arguments: object) -> tuple[float, float, str]:
    """A Python process's seconds, its peak memory in GB, and its output."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit("The process failed.")
        output.seek(0)
        return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9, output.read()


def main(folder: Path) -> None:
    spells, model, command = folder / "spells.parquet", folder / "model.json", ("-m", "sortscape")
    for share in (0.002, 0.1, 0.3, 1):  # the first compiles
        size = "--workers", round(share * WORKERS), "--years", YEARS
        measure(*command, "simulate", "west-germany", *size, "-o", spells)
        baseline, _, _ = measure("-c", BASELINE, spells)
        seconds, memory, output = measure(*command, "estimate", spells, "-o", model, "--json")
        found = json.loads(output)
        print(
            f"{found['rows_read']:,} spells, {found['workers']:,} workers, {found['firms']:,} "
            f"firms: {seconds:.0f} s and {memory:.1f} GB; {1e6 * seconds / found['rows_read']:.1f} "
            f"s for a million; {seconds / baseline:.1f} times reading and sorting them in pandas",
            flush=True,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))

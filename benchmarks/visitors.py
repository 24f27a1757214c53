"""Twenty visitors on one server, on loopback: python -m benchmarks.visitors

Each has a model of their own, and moves a slider every 3 s for two minutes. The peer is the idle
page under the same load. A last round adds two visitors who keep long work running.
"""

import asyncio
import os
import tempfile
import time
from dataclasses import dataclass, field

import numpy as np
import psutil
from websockets.asyncio.client import connect

import sortscape
from benchmarks.dashboard import idle_command
from benchmarks.tab import Tab
from sortscape import Model, Scenario
from tests.support.dashboard import SERVE, server

VISITORS, SECONDS, PAUSE = 20, 120, 3.0


@dataclass
class Log:
    seconds: list[float] = field(default_factory=list)
    #: The visitor, the subsidy that they asked for, and the gains that they were shown.
    shown: list[tuple[int, float, list[float]]] = field(default_factory=list)
    megabytes: list[float] = field(default_factory=list)
    errors: int = 0
    studies: int = 0


def models() -> list[Model]:
    found = [sortscape.load_model(name) for name in ("west-germany", "west-germany-before-1995")]
    for number in range(len(found), VISITORS):
        content = found[number % 2].to_dict()
        content["name"] = f"Variant {number}"
        content["parameters"]["rent"] = [rent + number for rent in content["parameters"]["rent"]]
        content["parameters"]["amenity"] = [a + number for a in content["parameters"]["amenity"]]
        found.append(sortscape.load_model(sortscape.publish(sortscape.load_model(content))))
    return found


def stream(url: str) -> connect:
    return connect(f"{url.replace('http', 'ws')}/_stcore/stream", proxy=None, max_size=None)


async def slide(url: str, number: int, link: str, end: float, log: Log) -> None:
    rng = np.random.default_rng(number)
    async with stream(url) as socket:
        tab = Tab(socket, link)
        await tab.run()
        moment = time.monotonic() + rng.uniform(0, PAUSE)
        while moment < end:
            await asyncio.sleep(moment - time.monotonic())
            subsidy = round(rng.uniform(-5, 5), 1)
            log.seconds.append(await tab.run(slider=subsidy))
            log.shown.append((number, subsidy, tab.first_chart))
            log.errors += tab.errors
            moment += PAUSE * rng.uniform(0.5, 1.5)


async def work(url: str, number: int, end: float, log: Log) -> None:
    rng = np.random.default_rng(100 + number)
    async with stream(url) as socket:
        tab = Tab(socket, f"{url}/robustness")
        await tab.run()
        while time.monotonic() < end:
            await tab.run(slider=rng.uniform(1, 4))  # which no cache has seen
            await tab.run(button=next(b for b in tab.all("button") if "Check" in b.label))
            while tab.all("progress") and time.monotonic() < end:
                await asyncio.sleep(1)
                await tab.run()
            log.studies += bool(tab.all("plotly_chart"))
            log.errors += tab.errors


async def crowd(url: str, links: list[str], workers: int) -> Log:
    (process,) = (p for p in psutil.Process().children() if url.rsplit(":", 1)[1] in p.cmdline())
    async with stream(url) as socket:
        await Tab(socket, url).run()  # waits for the engine
    log, end = Log(), time.monotonic() + SECONDS

    async def watch_memory() -> None:
        while time.monotonic() < end:
            log.megabytes.append(process.memory_info().rss / 2**20)
            await asyncio.sleep(1)

    everyone = asyncio.gather(
        watch_memory(),
        *(slide(url, number, link, end, log) for number, link in enumerate(links)),
        *(work(url, number, end, log) for number in range(workers)),
    )
    await asyncio.wait_for(everyone, SECONDS + 60)
    return log


def wrong_numbers(log: Log, own: list[Model]) -> int:
    def gains(number: int, subsidy: float) -> list[float]:
        result = sortscape.solve(own[number], Scenario(subsidy={"Poor": subsidy}))
        return list(result.to_dict()["scenario"]["birth_value_change"])

    return sum(not np.allclose(y, gains(n, subsidy), atol=1e-6) for n, subsidy, y in log.shown)


def report(label: str, log: Log, peer: Log) -> None:
    median, high, idle = (*np.percentile(log.seconds, [50, 95]), np.percentile(peer.seconds, 95))
    memory = ", ".join(f"{part.max():.0f}" for part in np.array_split(log.megabytes, 4))
    print(
        f"{label}: {len(log.seconds)} moves, {log.errors} errors, median {1e3 * median:.0f} ms, "
        f"95th percentile {1e3 * high:.0f} ms ({high / idle:.1f}x idle), worst "
        f"{1e3 * max(log.seconds):.0f} ms, peak MB in each quarter {memory}",
        flush=True,
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["SORTSCAPE_DATA"] = f"{folder}/data"
        own = models()
        with server(idle_command(folder)) as url:
            peer = asyncio.run(crowd(url, [url] * VISITORS, 0))
        report("Idle page", peer, peer)
        for label, workers in (("Sliders", 0), ("Sliders and long work", 2)):
            with server(SERVE) as url:
                links = [
                    sortscape.make_link(model, Scenario(), f"{url}/{'welfare' if n % 3 else ''}")
                    for n, model in enumerate(own)
                ]
                log = asyncio.run(crowd(url, links, workers))
            report(label, log, peer)
            print(f"  {wrong_numbers(log, own)} wrong charts, {log.studies} studies finished")


if __name__ == "__main__":
    main()

"""Twenty visitors on one server, on loopback: python -m benchmarks.visitors

Each has a model of their own, and moves a slider every 3 s for two minutes. The peer is the idle
page under the same load. A last round adds two visitors who keep long work running.
"""

import asyncio
import os
import tempfile
import time
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import urlsplit

import numpy as np
import psutil
from websockets.asyncio.client import connect

import sortscape
from benchmarks.dashboard import idle_command
from benchmarks.tab import Tab
from sortscape import Model, Scenario
from tests.support.dashboard import server, stream_address

VISITORS = 20
SECONDS = 120
#: The mean number of seconds between one visitor's moves.
PAUSE = 3.0


class Answer(NamedTuple):
    """The gains that a visitor was shown for a subsidy."""

    visitor: int
    subsidy: float
    gains: list[float]


@dataclass
class Log:
    seconds: list[float] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)
    megabytes: list[float] = field(default_factory=list)
    errors: int = 0
    studies: int = 0


def visitors_models() -> list[Model]:
    """Return two bundled models, and variants of them that are published in the library."""
    models = [sortscape.load_model(name) for name in ("west-germany", "west-germany-before-1995")]
    for visitor in range(len(models), VISITORS):
        content = models[visitor % 2].to_dict()
        content["name"] = f"Variant {visitor}"
        parameters = content["parameters"]
        for name in ("rent", "amenity"):
            parameters[name] = [value + visitor for value in parameters[name]]
        stored_name = sortscape.publish(sortscape.load_model(content))
        models.append(sortscape.load_model(stored_name))
    return models


def visitors_links(url: str, models: list[Model]) -> list[str]:
    """Send every visitor to the overview, where each move also starts a path."""
    return [sortscape.make_link(model, Scenario(), f"{url}/") for model in models]


def stream(url: str) -> connect:
    return connect(stream_address(url), proxy=None, max_size=None)


async def keep_sliding(url: str, visitor: int, link: str, end: float, log: Log) -> None:
    rng = np.random.default_rng(visitor)
    async with stream(url) as socket:
        tab = Tab(socket, link)
        await tab.run()
        next_move = time.monotonic() + rng.uniform(0, PAUSE)
        while next_move < end:
            await asyncio.sleep(next_move - time.monotonic())
            subsidy = round(rng.uniform(-5, 5), 1)
            log.seconds.append(await tab.run(slider=subsidy))
            log.answers.append(Answer(visitor, subsidy, tab.first_chart))
            log.errors += tab.errors
            next_move += PAUSE * rng.uniform(0.5, 1.5)


async def keep_checking(url: str, visitor: int, end: float, log: Log) -> None:
    """Start one robustness check after another."""
    rng = np.random.default_rng(100 + visitor)
    async with stream(url) as socket:
        tab = Tab(socket, f"{url}/robustness")
        await tab.run()
        while time.monotonic() < end:
            await tab.run(slider=rng.uniform(1, 4))  # which no cache has seen
            start = next(button for button in tab.all("button") if "Check" in button.label)
            await tab.run(button=start)
            while tab.all("progress") and time.monotonic() < end:
                await asyncio.sleep(1)
                await tab.run()
            if tab.figures:
                log.studies += 1
            log.errors += tab.errors


async def watch_memory(url: str, end: float, log: Log) -> None:
    port = str(urlsplit(url).port)
    (process,) = (child for child in psutil.Process().children() if port in child.cmdline())
    while time.monotonic() < end:
        log.megabytes.append(process.memory_info().rss / 2**20)
        await asyncio.sleep(1)


async def crowd(url: str, links: list[str], checkers: int) -> Log:
    """Run one round, with a sliding visitor for each link and `checkers` who do long work."""
    async with stream(url) as socket:
        await Tab(socket, url).run()  # waits for the engine
    log = Log()
    end = time.monotonic() + SECONDS
    everyone = asyncio.gather(
        watch_memory(url, end, log),
        *(keep_sliding(url, visitor, link, end, log) for visitor, link in enumerate(links)),
        *(keep_checking(url, visitor, end, log) for visitor in range(checkers)),
    )
    await asyncio.wait_for(everyone, SECONDS + 60)
    return log


def is_right(answer: Answer, models: list[Model]) -> bool:
    result = sortscape.solve(models[answer.visitor], Scenario(subsidy={"Poor": answer.subsidy}))
    return np.allclose(answer.gains, result.to_dict()["scenario"]["birth_value_change"], atol=1e-6)


def report(label: str, log: Log, idle: Log) -> None:
    median, high = np.percentile(log.seconds, [50, 95])
    ratio = high / np.percentile(idle.seconds, 95)
    memory = ", ".join(f"{quarter.max():.0f}" for quarter in np.array_split(log.megabytes, 4))
    print(
        f"{label}: {len(log.seconds)} moves, {log.errors} errors, median {1e3 * median:.0f} ms, "
        f"95th percentile {1e3 * high:.0f} ms ({ratio:.1f}x idle), worst "
        f"{1e3 * max(log.seconds):.0f} ms, peak MB in each quarter {memory}",
        flush=True,
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["SORTSCAPE_DATA"] = f"{folder}/data"
        models = visitors_models()
        with server(idle_command(folder)) as url:
            idle = asyncio.run(crowd(url, [url] * VISITORS, checkers=0))
        report("Idle page", idle, idle)
        for label, checkers in (("Sliders", 0), ("Sliders and long work", 2)):
            with server() as url:
                log = asyncio.run(crowd(url, visitors_links(url, models), checkers))
            report(label, log, idle)
            wrong = sum(not is_right(answer, models) for answer in log.answers)
            print(f"  {wrong} wrong charts, {log.studies} studies finished")


if __name__ == "__main__":
    main()

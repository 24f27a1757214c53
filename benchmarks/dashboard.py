"""Start-up and redraw times in Chromium, beside an idle page: python -m benchmarks.dashboard"""

import os
import shutil
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Page, sync_playwright

from tests.support.dashboard import launch, serve_command, server, settle, streamlit_command

Command = tuple[str, ...]

PAGES = ("", "sorting", "welfare", "differentials", "inequality")
FIRST_STARTS = 3
STARTS = 11
PRESSES = 20
#: Resolves one frame after every chart has been redrawn, with the time since the key went down.
WATCH = """() => { window.redrawn = new Promise(done => {
    const charts = () => [...document.querySelectorAll('.js-plotly-plot')];
    const drawn = () => charts().map(chart => JSON.stringify(chart._fullData?.map(d => d.y)));
    const before = drawn();
    document.addEventListener('keydown', event => {
        const check = () => {
            const now = drawn();
            const changed = now.length == before.length &&
                now.every((y, i) => y && y != before[i]);
            const finish = () => done(performance.now() - event.timeStamp);
            requestAnimationFrame(changed ? finish : check);
        };
        check();
    }, {once: true, capture: true});
})}"""


def idle_command(folder: str) -> Command:
    """Return the command that serves the idle page from `folder`, with the dashboard's settings."""
    here = Path(__file__).parent
    shutil.copytree(here.parent / ".streamlit", Path(folder, ".streamlit"))
    script = shutil.copy(here / "idle_page.py", folder)
    command: Command = streamlit_command(script)
    return command


def open_page(browser: Browser, url: str) -> Page:
    """Return a new tab as soon as its first chart is there."""
    page = browser.new_page(viewport={"width": 1440, "height": 1000})
    page.goto(url)
    # This is checked every frame; a locator would back off to half a second.
    page.wait_for_function("() => document.querySelector('.gtitle') !== null", timeout=120_000)
    return page


def time_start(browser: Browser, command: Command, **options: Any) -> float:
    """Return the seconds from starting the server's process to the first chart."""
    start = time.perf_counter()
    with server(command, **options) as url:
        page = open_page(browser, url)
        seconds = time.perf_counter() - start
        page.close()
    return seconds


def time_press(page: Page, key: str) -> float:
    """Return the milliseconds from a key press on the first slider until all charts are new."""
    page.bring_to_front()
    page.get_by_role("slider").first.focus()
    page.evaluate(WATCH)
    page.keyboard.press(key)
    milliseconds: float = page.evaluate("window.redrawn")
    settle(page)
    return milliseconds


def report(label: str, pairs: list[tuple[float, float]]) -> None:
    """Print the medians of pairs of times: the dashboard's, and then the idle page's."""
    ours = statistics.median(own_time for own_time, _ in pairs)
    idle = statistics.median(idle_time for _, idle_time in pairs)
    print(f"{label:32} {ours:6.1f}  idle page {idle:6.1f}  ratio {ours / idle:.2f}", flush=True)


def measure_starts(browser: Browser, idle: Command, folder: str) -> None:
    def time_both(cache: int) -> tuple[float, float]:
        environment = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/cache{cache}"}
        return time_start(browser, serve_command(), env=environment), time_start(browser, idle)

    report("First start, compiling (s)", [time_both(cache) for cache in range(FIRST_STARTS)])
    report("Later start (s)", [time_both(cache=0) for _ in range(STARTS)])


def measure_redraws(browser: Browser, idle: Command) -> None:
    keys = ("ArrowRight", "ArrowLeft") * (PRESSES // 2)
    with server() as url, server(idle) as idle_url:
        idle_page = open_page(browser, idle_url)
        for name in PAGES:
            page = open_page(browser, f"{url}/{name}")
            settle(page)
            pairs = [(time_press(page, key), time_press(idle_page, key)) for key in keys]
            report(f"Redraw of /{name} (ms)", pairs)
            page.close()


def main() -> None:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        idle = idle_command(folder)
        browser = launch(playwright)
        measure_starts(browser, idle, folder)
        measure_redraws(browser, idle)


if __name__ == "__main__":
    main()

"""Start-up and redraw times in Chromium, beside an idle page: python -m benchmarks.dashboard"""

import os
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Page, sync_playwright

from tests.support.dashboard import SERVE, launch, server, settle

PAGES = ("", "sorting", "welfare", "differentials", "inequality")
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


def press(page: Page, key: str) -> float:
    page.bring_to_front()
    page.get_by_role("slider").first.focus()
    page.evaluate(WATCH)
    page.keyboard.press(key)
    milliseconds: float = page.evaluate("window.redrawn")
    settle(page)
    return milliseconds


def visit(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport={"width": 1440, "height": 1000})
    page.goto(url)
    # Checked every frame; a locator would back off to half a second.
    page.wait_for_function("() => document.querySelector('.gtitle') !== null", timeout=120_000)
    return page


def first_chart(browser: Browser, command: Any, **options: Any) -> float:
    """Seconds from starting the server's process."""
    start = time.perf_counter()
    with server(command, **options) as url:
        page = visit(browser, url)
        seconds = time.perf_counter() - start
        page.close()
    return seconds


def idle_command(folder: str) -> tuple[str, ...]:
    """Serves the idle page from `folder`, with the dashboard's own server settings."""
    here = Path(__file__).parent
    shutil.copytree(here.parent / ".streamlit", Path(folder, ".streamlit"))
    script = shutil.copy(here / "idle_page.py", folder)
    flags = "--server.headless=true", "--server.port"
    return sys.executable, "-m", "streamlit", "run", script, *flags


def main() -> None:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        idle = idle_command(folder)
        browser, fresh = launch(playwright), os.environ | {"NUMBA_CACHE_DIR": f"{folder}/cache"}

        print(f"First start, compiling: {first_chart(browser, SERVE, env=fresh):.1f} s")
        starts = [
            (first_chart(browser, SERVE, env=fresh), first_chart(browser, idle)) for _ in range(9)
        ]
        report("Later start (s)", starts)

        with server() as ours, server(idle) as theirs:
            peer = visit(browser, theirs)
            for name in PAGES:
                page = visit(browser, f"{ours}/{name}")
                settle(page)
                keys = ("ArrowRight", "ArrowLeft") * (PRESSES // 2)
                report(f"Redraw of /{name} (ms)", [(press(page, k), press(peer, k)) for k in keys])
                page.close()


def report(label: str, pairs: list[tuple[float, float]]) -> None:
    ours, peer = (statistics.median(times) for times in zip(*pairs, strict=True))
    print(f"{label:32} {ours:6.1f}  idle page {peer:6.1f}  ratio {ours / peer:.2f}", flush=True)


if __name__ == "__main__":
    main()

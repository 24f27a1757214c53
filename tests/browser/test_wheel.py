"""The built wheel, away from the checkout and where it cannot write beside itself."""

import os
import subprocess
import sys
import zipfile

import pytest
from playwright.sync_api import expect

import sortscape
from tests.support import dashboard

on_linux = pytest.mark.skipif(
    sys.platform != "linux", reason="redirects the user's cache with XDG_CACHE_HOME"
)


def python(*arguments, **options):
    """Run Python, and return the finished process. It must succeed."""
    command = [sys.executable, *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True, **options)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The folder in which the wheel is installed."""
    folder = tmp_path_factory.mktemp("wheel")
    python("-m", "build", "--no-isolation", "--outdir", folder, dashboard.ROOT)
    (wheel,) = folder.glob("*.whl")
    top_folders = {name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist()}
    assert {name.split("-")[0] for name in top_folders} == {"sortscape"}

    site = folder / "site"
    python("-m", "pip", "install", "--no-deps", "--no-compile", "--target", site, wheel)
    # A file in the cache folder's place stops even root, whom permissions would not.
    for package in (site / "sortscape").rglob("__init__.py"):
        (package.parent / "__pycache__").touch()
    return site


def using(site, folder, **variables):
    """Return the options of a process that runs in `folder`, on the installed wheel."""
    environment = dict(os.environ)
    environment.pop("NUMBA_CACHE_DIR", None)
    environment["PYTHONPATH"] = str(site)
    environment |= {name: str(value) for name, value in variables.items()}
    return {"cwd": folder, "env": environment}


@on_linux
@pytest.mark.slow
def test_the_wheel_serves_the_dashboard_and_compiles_once(site, browser, tmp_path):
    options = using(site, tmp_path, XDG_CACHE_HOME=tmp_path / "cache")
    where = "from sortscape.files.resources import APP_FOLDER; print(APP_FOLDER)"
    assert str(site) in python("-c", where, **options).stdout

    command = (site / "bin" / "sortscape", "--no-browser", "--port")
    with dashboard.server(command, **options) as address:
        page = browser.new_page()
        page.goto(f"{address}/sorting")
        expect(page.get_by_text("it first compiles its engine")).to_be_visible(timeout=30_000)
        dashboard.settle(page)
        expect(page.locator(".gtitle")).to_have_count(4)
        assert "calibrated to published figures" in page.inner_text("body")
        assert not page.get_by_text("Deploy").count()  # so our settings came along
        page.close()

    assert list((tmp_path / "cache").rglob("*.nbc"))
    for arguments in (
        ["convert", "west-germany", "-o", "model.mat"],
        ["solve", "model.mat", "--json", "-o", "page.html"],
        ["fit", "west-germany"],
    ):
        assert python("-m", "sortscape", *arguments, **options).stderr == ""


def test_the_wheel_has_every_model_and_solves_one(site, tmp_path):
    options = using(site, tmp_path, XDG_CACHE_HOME=tmp_path / "cache")
    assert "wage sorting" in python("-m", "sortscape", "solve", "denmark", **options).stdout
    listed = python("-m", "sortscape", "models", **options).stdout.splitlines()
    names = [line.split()[0] for line in listed if line[:1].islower()]
    assert sorted(names) == sortscape.bundled_models()
    assert "Tests: close to" in "".join(listed)


@on_linux
def test_without_a_writable_home_kernels_are_cached_in_a_private_folder(site, tmp_path):
    (tmp_path / "home").touch()
    options = using(site, tmp_path, XDG_CACHE_HOME=tmp_path / "home", TMPDIR=tmp_path)
    script = (
        "from sortscape.families.job_ladder.solver.few_places.workers import _logit\n"
        "from sortscape.numerics.jit import announcing_compilation\n"
        "with announcing_compilation(lambda: print('compiling')): _logit(0.0, 1.0, True)"
    )
    assert [python("-c", script, **options).stdout for _ in range(2)] == ["compiling\n", ""]
    (folder,) = tmp_path.glob("sortscape-cache-*")
    assert folder.stat().st_mode & 0o777 == 0o700

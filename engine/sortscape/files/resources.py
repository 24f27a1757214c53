"""Where things are. The dashboard and bundled models lie in the wheel, or atop a checkout."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
APP_FOLDER = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parents[1]
MODEL_FOLDER = APP_FOLDER / "cached_models"
OPENING_MODEL = "west-germany-v2"


def data_folder() -> Path:
    """Return the folder that holds the library. It is made when something is first stored."""
    if chosen := os.environ.get("SORTSCAPE_DATA"):
        return Path(os.path.expanduser(chosen))  # noqa: PTH111 (Path's raises on an unknown user)
    import platformdirs

    return platformdirs.user_data_path("sortscape", appauthor=False)


def stored_files(kind: str, suffix: str) -> dict[str, Path]:
    """Return the files on one shelf of the library, by name and in the order of the names."""
    # Hidden files are unfinished drafts.
    paths = (data_folder() / kind).glob(f"[!.]*{suffix}")
    return dict(sorted((path.stem, path) for path in paths))

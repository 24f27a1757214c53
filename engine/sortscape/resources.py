"""Where the dashboard and the bundled models are: inside the wheel, or at the top of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
APP_FOLDER = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parents[1]
MODEL_FOLDER = APP_FOLDER / "cached_models"
OPENING_MODEL = "west-germany"

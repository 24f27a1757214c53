"""The page on compensating differentials."""

from pages.widgets import session, topic
from sortscape.dashboard.models import has_places


def show() -> None:
    noun = "place" if has_places(session.current().model) else "job"
    topic.show("differentials", f"What a {noun} is worth to a worker")


if __name__ == "__main__":
    from app import main

    main()

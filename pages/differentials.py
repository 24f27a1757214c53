"""The differentials page."""

from pages.widgets import session, topic
from sortscape.core.abilities import HasPlaces
from sortscape.core.model import offered


def show() -> None:
    what = "place" if offered(session.current().model, HasPlaces) else "job"
    topic.show("differentials", f"What a {what} is worth to a worker")


if __name__ == "__main__":
    from app import main

    main()

"""The overview page."""

from pages.widgets import session, topic
from sortscape.dashboard.models import has_policies


def show() -> None:
    noun = "policy" if has_policies(session.current().model) else "change"
    topic.show("overview", f"What the {noun} does")


if __name__ == "__main__":
    from app import main

    main()

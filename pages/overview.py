"""The overview page."""

from pages.widgets import session, topic
from sortscape.core.model import has_policies


def show() -> None:
    policies = has_policies(session.current().model)
    topic.show("overview", f"What the {'policy' if policies else 'change'} does")


if __name__ == "__main__":
    from app import main

    main()

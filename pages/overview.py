"""The overview page."""

from pages.widgets import session, topic


def show() -> None:
    policies = session.current().model.family_has_policies
    topic.show("overview", f"What the {'policy' if policies else 'change'} does")


if __name__ == "__main__":
    from app import main

    main()

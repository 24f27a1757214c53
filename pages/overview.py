"""The overview page."""

from pages.widgets import topic


def show() -> None:
    topic.show("overview", "What the policy does")


if __name__ == "__main__":
    from app import main

    main()

"""The differentials page."""

from pages.widgets import topic


def show() -> None:
    topic.show("differentials", "What a place is worth to a worker")


if __name__ == "__main__":
    from app import main

    main()

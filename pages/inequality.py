"""The inequality page."""

from pages.widgets import topic


def show() -> None:
    topic.show("inequality", "Wage inequality")


if __name__ == "__main__":
    from app import main

    main()

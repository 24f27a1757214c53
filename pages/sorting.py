"""The sorting page."""

from pages.widgets import topic


def show() -> None:
    topic.show("sorting", "Sorting of workers and firms")


if __name__ == "__main__":
    from app import main

    main()

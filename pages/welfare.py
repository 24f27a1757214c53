"""The welfare page."""

from pages.widgets import topic


def show() -> None:
    topic.show("welfare", "Who gains and who pays")


if __name__ == "__main__":
    from app import main

    main()

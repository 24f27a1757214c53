"""The differentials page."""

from pages.widgets import session, topic


def show() -> None:
    what = "place" if session.current().model.family_places else "job"
    topic.show("differentials", f"What a {what} is worth to a worker")


if __name__ == "__main__":
    from app import main

    main()

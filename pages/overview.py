"""The overview page."""

from pages.widgets import link, session, topic, welcome
from sortscape.dashboard.models import has_policies


def show() -> None:
    state = session.current()
    if state.model is state.catalogue.opening and not link.came_by_link():
        welcome.show(state)
    noun = "policy" if has_policies(state.model) else "change"
    topic.show("overview", f"What the {noun} does")


if __name__ == "__main__":
    from app import main

    main()

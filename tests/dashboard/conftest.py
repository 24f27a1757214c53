import json
import re

import pytest
from streamlit.testing.v1 import AppTest

import sortscape
from sortscape import Scenario
from sortscape.core.model import read_model
from sortscape.dashboard.catalogue import Catalogue
from sortscape.dashboard.session import Session
from sortscape.server.launcher import LAUNCHED
from tests.support.dashboard import ROOT


@pytest.fixture(scope="session")
def catalogue():
    return Catalogue()


@pytest.fixture
def state(catalogue, data_folder):
    """A visitor who has just arrived, at a server whose library is empty."""
    return Session(catalogue)


@pytest.fixture
def app(data_folder, monkeypatch):
    """The dashboard without a browser, on a visitor's arrival."""
    monkeypatch.setenv(LAUNCHED, "1")
    # AppTest has no connection that a job could watch.
    monkeypatch.setattr("sortscape.dashboard.work.Job.supervise", lambda *_: None)
    return AppTest.from_file(ROOT / "app.py", default_timeout=300).run()


@pytest.fixture
def in_cities(state):
    """A visitor who has chosen the model with a hundred places."""
    state.switch(sortscape.load_model("german-cities"))
    return state


@pytest.fixture
def in_earlier(state, catalogue):
    """A visitor who gives 5 € a day in the replaced West Germany, where policies soon fail."""
    state.switch(catalogue.bundled["west-germany"])
    state.load(Scenario(subsidy={"Poor": 5}))
    return state


@pytest.fixture(scope="session")
def minimal_model():
    """A model of the developers' guide's family, which has no optional ability."""
    guide = (ROOT / "docs" / "guide" / "adding-a-family.md").read_text(encoding="utf-8")
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", guide, re.DOTALL))
    module = {}
    exec(blocks["python"], module)
    content = json.loads(blocks["json"])
    content["provenance"]["parameters"] = {"wage": {"origin": "assumed"}}
    return read_model(module["FAMILY"], content)

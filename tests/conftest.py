import math
import signal

import pytest

from lpkit.core.monitor import CtrlC


@pytest.fixture(autouse=True)
def no_earlier_ctrl_c(monkeypatch):
    """One test's Ctrl-C must not make the next test's a second one. And a shell that runs the tests
    in the background has told them to ignore it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    monkeypatch.setattr(CtrlC, "last_time", -math.inf)


def pytest_collection_modifyitems(items):
    """The longest test goes first, so that no worker is left to run it alone at the end."""
    items.sort(key=lambda item: item.name != "test_the_engine_stays_within_its_arrays")

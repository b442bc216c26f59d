import pytest

from tevg.web.desk import Desk
from tevg.web.views import application


@pytest.fixture
def desk():
    desk = Desk(time_limit=60, tolerance=0.01)
    yield desk
    desk.close()


@pytest.fixture
def client(desk):
    """Of the page behind its guard, with no socket."""
    return application(desk, None).test_client()

import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=20, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("madagascar") and not os.environ.get("RSFROOT"):
            item.add_marker(pytest.mark.skip(reason="RSFROOT is not set"))


@pytest.fixture(scope="session")
def shared():
    """The folder of public data and RSF cases beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("../shared is absent")
    return folder

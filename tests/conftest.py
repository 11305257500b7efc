import os

import pytest
from hypothesis import settings

pytest.register_assert_rewrite("tests.conformance.scenes")

# Workers already fill the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Start the longest tests first, and keep a file's others on one worker to share recordings."""
    items.sort(key=lambda item: not item.get_closest_marker("first"))
    for item in items:
        if not item.get_closest_marker("first") and not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.nodeid.partition("::")[0]))

import gc

import pytest
from hypothesis import HealthCheck, settings

from tests.support import MODES

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="module")
def quick_collections():
    """Otherwise each full collection would go through all that earlier tests have loaded."""
    gc.collect()
    gc.freeze()


@pytest.fixture(params=MODES)
def mode(request, monkeypatch):
    if request.param in ("eager", "counted"):
        # A fork has a compiler of its own, which must be as eager as its original's.
        monkeypatch.setattr("scheme70.embedding.engine._CompilerOnDemand.threshold", 0)
    return request.param

from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from gapindex.native import compiled as native

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")

SHARED = Path(__file__).parents[2] / "shared"


@pytest.fixture
def shared():
    """The folder of published files that sits beside a maintainer's checkout."""
    if not SHARED.is_dir():
        pytest.skip("the published reference files are not beside this checkout")
    return SHARED


@pytest.fixture(params=["vector", "portable"])
def kernels(request):
    """Run the test with the vector kernels and again with their twins."""
    before = native.kernels()
    native.allow_simd(request.param == "vector")
    if request.param == "vector" and native.kernels() == "portable":
        pytest.skip("this processor has neither AVX2 nor NEON")
    yield
    native.allow_simd(before != "portable")


@pytest.fixture
def path(tmp_path):
    """Where an index may go."""
    return tmp_path / "test.idx"


@pytest.fixture
def notes():
    return Path(__file__).parents[1] / "data" / "notes"

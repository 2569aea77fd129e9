import errno
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from gapindex.cli import main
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
    """Run the test with the vector kernels and again with the portable kernels."""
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
def command(tmp_path, monkeypatch, capfdbinary):
    """Run gapindex in `tmp_path`, and give its status, output and errors. A lone argument is split at spaces."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main(arguments[0].split() if len(arguments) == 1 else list(map(str, arguments)))
        return stopped.value.code, *map(os.fsdecode, capfdbinary.readouterr())

    return command


@pytest.fixture
def notes():
    return Path(__file__).parents[1] / "data" / "notes"


@pytest.fixture
def write_not_utf8():
    """Writes a file whose name is not UTF-8, or skips the test where the file system refuses, as APFS does."""

    def write(folder, name, text):
        try:
            (folder / os.fsdecode(name)).write_text(text)
        except OSError as error:
            if error.errno not in (errno.EILSEQ, errno.EINVAL):
                raise
            pytest.skip("this file system takes only names that are UTF-8")

    return write

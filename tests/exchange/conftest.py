import pytest

import gapindex
from gapindex.exchange import framed_input
from gapindex.store import durable


@pytest.fixture(params=["ciff", "pisa"])
def format(request):
    return request.param


@pytest.fixture
def target(tmp_path, format):
    return tmp_path / ("out.ciff" if format == "ciff" else "out")


@pytest.fixture(autouse=True)
def no_syncing(monkeypatch):
    monkeypatch.setattr(durable, "sync", lambda path: None)


@pytest.fixture
def small_pieces(monkeypatch):
    """Makes a small file cross the boundaries that a large one does."""
    monkeypatch.setattr(framed_input, "READ_BYTES", 5)


@pytest.fixture
def refusal(tmp_path):
    """The message with which an import fails, having left nothing behind."""

    def attempt(file, **options):
        with pytest.raises(gapindex.CorpusError) as caught:
            gapindex.import_index(file, tmp_path / "refused.idx", **options)
        assert not (tmp_path / "refused.idx").exists()
        return str(caught.value).replace(f"{tmp_path}/", "")

    return attempt

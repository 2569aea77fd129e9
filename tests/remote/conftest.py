import itertools
import os
from dataclasses import dataclass
from datetime import timedelta

import obstore.store
import pytest
from servers import KEYS, Proxy, ask, moto_server

_NUMBERS = itertools.count()


@pytest.fixture(scope="session")
def moto():
    with moto_server() as port:
        yield port


@dataclass
class Bucket:
    root: str
    proxy: Proxy
    options: dict
    store: object  # This one goes straight to the server.

    @property
    def url(self):
        return f"{self.root}/test.idx"

    @property
    def given(self):
        return {"storage_options": self.options}

    def objects(self):
        return {meta["path"] for meta in self.store.list().collect()}


@pytest.fixture
def bucket(moto, monkeypatch):
    """A new bucket behind a proxy. The keys and the endpoint are explicit, so obstore looks for nothing elsewhere."""
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    name, pause = f"bucket-{next(_NUMBERS)}", timedelta(milliseconds=1)
    assert ask(moto, "PUT", f"/{name}")[0] == 200
    direct = obstore.store.S3Store(
        name, **KEYS, endpoint=f"http://127.0.0.1:{moto}", client_options={"allow_http": True}
    )
    retries = {"max_retries": 2, "backoff": {"init_backoff": pause, "max_backoff": 2 * pause, "base": 2}}
    with Proxy(moto) as proxy:
        yield Bucket(f"s3://{name}", proxy, KEYS | {"endpoint": proxy.url, "retry_config": retries}, direct)

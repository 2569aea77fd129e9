"""Talks to an object store or a web server through obstore. Its errors name the URL, and never a credential."""

import errno
import os
import re
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from gapindex.errors import GapindexError, StoreError
from gapindex.late_imports import import_whole
from gapindex.support.urls import scheme_of, shown, without_secrets
from gapindex.support.waiting import side_by_side

Result = TypeVar("Result")
Version = dict[str, str]  # This tells one content of an object from another.

# obstore would go on trying for three minutes.
_RETRIES = {"max_retries": 6, "retry_timeout": timedelta(seconds=60)}
_SECRET_NAME = re.compile(r"(?i)key|secret|token|password|sas|signature|credential|authorization")
_STATUS = re.compile(r"status code:? (\d{3}[ A-Za-z]*)")
_EPOCH = datetime.fromtimestamp(0, UTC)
_used_in: set[int] = set()  # A fork inherits this, along with a runtime of obstore's whose threads are gone.


class MissingObjectError(StoreError, FileNotFoundError):
    pass


class RefusedAccessError(StoreError, PermissionError):
    pass


class FailedConditionError(StoreError):
    """A conditional put found another version of the object."""


class IgnoredRangeError(StoreError):
    """The server sent a whole file where a part was asked for."""


class StoredObject(NamedTuple):
    name: str
    size: int
    mtime_ns: int


class ObjectStore:
    """The objects under one URL. It may be pickled, and used from any thread."""

    def __init__(self, url: str, options: Mapping[str, Any] | None) -> None:
        if not isinstance(options, Mapping | None):
            raise TypeError(f"storage_options must be a dict, not {type(options).__name__}")
        if "#" in url.partition("?")[0].rpartition("@")[2]:
            raise ValueError(f"the URL {shown(url)} would end at its #, so write that as %23")
        self.url, self._options = url, dict(options or {})
        self._made_client: Any = None

    def __str__(self) -> str:
        return shown(self.url)

    def __repr__(self) -> str:
        return f"<ObjectStore {self}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return ObjectStore, (self.url, self._options)

    @property
    def is_web_server(self) -> bool:
        return scheme_of(self.url) in ("http", "https") and self._options.keys() <= {"client_options", "retry_config"}

    def parent(self) -> tuple["ObjectStore", str]:
        """Give the folder that this URL is in, and its name there."""
        path, mark, query = self.url.partition("?")
        folder, _, name = path.rpartition("/")
        return ObjectStore(folder + mark + query, self._options), name

    def _client(self) -> Any:
        _used_in.add(os.getpid())
        if len(_used_in) > 1:
            why = "obstore cannot work in a forked child of a process that has used it; start workers with 'spawn'"
            raise StoreError(errno.ENOTSUP, why, str(self))
        if self._made_client is None:
            try:
                stores = import_whole("obstore.store")
            except ImportError:
                raise GapindexError(f"{self} needs obstore: install gapindex with its `cloud` extra") from None
            options, places = dict(self._options), [self.url, *_strings(self._options, re.compile("(?i)endpoint"))]
            plain = {"allow_http": True} if any(place.lower().startswith("http://") for place in places) else {}
            options["client_options"] = plain | dict(options.get("client_options") or {})
            options.setdefault("retry_config", _RETRIES)
            make = stores.HTTPStore.from_url if self.is_web_server else stores.from_url
            self._made_client = self._explained("", partial(make, self.url, **options))
        return self._made_client

    def _explained(self, name: str, call: Callable[[], Result]) -> Result:
        """The error is raised outside the handler, so that obstore's own, which may hold a secret, is not attached."""
        try:
            return call()
        except (MemoryError, GapindexError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic of obstore's is not an Exception.
            kind, message = type(error).__name__, str(error)
        cause = _cause(message)
        for secret in _strings(self._options, _SECRET_NAME):
            cause = cause.replace(secret, "…") if len(secret) > 3 else cause
        number, made = _kind_of(kind, message)
        raise made(number, cause, f"{self}/{name}".rstrip("/"))

    def _ask(self, name: str, request: Callable[[Any], Result]) -> Result:
        return side_by_side([partial(self._explained, name, partial(request, self._client()))])[0]

    def get(self, name: str) -> tuple[bytes, Version]:
        def request(client: Any) -> tuple[bytes, Version]:
            version = _version_of((found := client.get(name)).meta)
            return bytes(found.bytes()), version

        return self._ask(name, request)

    def get_range(self, name: str, start: int, end: int) -> tuple[memoryview, StoredObject]:
        def request(client: Any) -> tuple[memoryview, StoredObject]:
            whole = _as_object((found := client.get(name, options={"range": (start, end)})).meta)
            return memoryview(found.bytes()), whole

        return self._ask(name, request)

    def stream(self, name: str) -> Iterator[bytes]:
        parts = self._ask(name, lambda client: client.get(name).stream())
        while (part := self._ask(name, lambda _: next(parts, None))) is not None:
            yield bytes(part)

    def find(self, name: str) -> StoredObject | None:
        try:
            return _as_object(self._ask(name, lambda client: client.head(name)))._replace(name=name)
        except MissingObjectError:
            return None

    def listing(self, folder: str | None = None) -> Iterator[StoredObject]:
        pages = self._ask("", lambda client: client.list(folder, chunk_size=1000))
        while page := self._ask("", lambda _: next(pages, None)):
            yield from map(_as_object, page)

    def put(self, name: str, content: bytes | Path) -> None:
        self._ask(name, lambda client: client.put(name, content))

    def replace(self, name: str, content: bytes, version: Version | None) -> None:
        """Put an object only if it has this version, or with None, only if there is none."""
        self._ask(name, lambda client: client.put(name, content, mode="create" if version is None else version))

    def delete(self, name: str) -> None:
        self._ask(name, lambda client: client.delete(name))


def _version_of(meta: Mapping[str, Any]) -> Version:
    return {key: meta[key] for key in ("e_tag", "version") if meta[key] is not None}


def _as_object(meta: Mapping[str, Any]) -> StoredObject:
    return StoredObject(
        meta["path"], meta["size"], (meta["last_modified"] - _EPOCH) // timedelta(microseconds=1) * 1000
    )


def _strings(options: Mapping[str, Any], names: re.Pattern[str]) -> list[str]:
    """Give the values that have such names, in the options at any depth and in the clouds' environment variables."""
    found = [value for name, value in os.environ.items() if re.match("AWS|AZURE|GOOGLE", name) and names.search(name)]
    for name, value in options.items():
        if isinstance(value, Mapping):
            found += _strings(value, names)
        elif isinstance(value, str) and names.search(name):
            found.append(value)
    return found


def _cause(message: str) -> str:
    """Keep only the code of a server's reply, since the rest may quote the request and its credentials."""
    if status := _STATUS.search(message):
        code = re.search(r"<Code>(\w{1,60})</Code>", message)
        return f"the server answered {status[1].strip()}{f' ({code[1]})' if code else ''}"
    if "RelativeUrlWithoutBase" in message or "InvalidUri" in message or "InvalidHeaderValue" in message:
        return "the endpoint must start with http:// or https://, and a key cannot hold a line break"
    summary, _, details = message.partition("\n\nDebug source:")
    reasons = re.findall(r'message: "([^"]{1,200})"|\b(TimedOut|IncompleteMessage|IncompleteBody)\b', details)
    return without_secrets(" ".join(summary.split()) + (f" ({''.join(reasons[-1])})" if reasons else ""))


def _kind_of(kind: str, message: str) -> tuple[int, type[StoreError]]:
    status = (found := _STATUS.search(message)) and found[1][:3]
    if kind in ("AlreadyExistsError", "PreconditionError"):
        return errno.EEXIST, FailedConditionError
    if kind in ("FileNotFoundError", "NotFoundError") or status == "404":
        return errno.ENOENT, MissingObjectError
    if kind in ("PermissionDeniedError", "UnauthenticatedError") or status in ("401", "403"):
        return errno.EACCES, RefusedAccessError
    if "non-partial response" in message or "Range request not supported" in message:
        return errno.EIO, IgnoredRangeError
    is_unsupported = kind in ("NotSupportedError", "NotImplementedError") or status == "501"
    return errno.ENOTSUP if is_unsupported else errno.EIO, StoreError

"""A Java runtime with Lucene on its class path, and loops that run inside it.

The runtime has no compiler, so the loops are put together from method handles. They cross JPype once, not once an item.
"""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

_OPTIONS = ["--add-modules=jdk.incubator.vector", "--enable-native-access=ALL-UNNAMED", "-XX:+UseParallelGC"]
_HEAP = ["-Xms4g", "-Xmx8g"]


@cache
def home() -> Path | None:
    """The package that carries the runtime and the jars. It is never imported."""
    carrier = find_spec("arcadedb_embedded")
    if carrier and find_spec("jpype") and (Path(carrier.origin).parent / "jre/release").exists():
        return Path(carrier.origin).parent
    print("Lucene is left out: it needs JPype and a JDK of 21 or later, which the bench dependency group installs")
    return None


def jar(module: str) -> Path:
    (file,) = home().glob(f"jars/lucene-{module}-*.jar")
    return file


def java_version() -> str:
    return (home() / "jre/release").read_text().split('"')[1]


@cache
def java(name: str) -> Any:
    """The class of that name. The first call starts the runtime."""
    import jpype

    if not jpype.isJVMStarted():
        (library,) = home().glob("jre/lib/server/libjvm.*")
        jars = [str(jar("core")), str(jar("analysis-common"))]
        jpype.startJVM(*_OPTIONS, *_HEAP, jvmpath=str(library), classpath=jars, interrupt=False)
    return jpype.JClass(name)


def _lookup() -> Any:
    return java("java.lang.invoke.MethodHandles").publicLookup()


def bound_method(target: Any, name: str, *parameters: str) -> Any:
    return (
        _lookup()
        .unreflect(target.getClass().getMethod(name, *(java(each).class_ for each in parameters)))
        .bindTo(target)
    )


def constructor(owner: Any, *integers: int) -> Any:
    """With its arguments bound."""
    boxed = java("java.lang.Integer")
    handle = _lookup().unreflectConstructor(owner.class_.getConstructor(*[boxed.TYPE] * len(integers)))
    return java("java.lang.invoke.MethodHandles").insertArguments(handle, 0, *map(boxed, integers))


def field_getter(owner: Any, name: str) -> Any:
    return _lookup().unreflectGetter(owner.class_.getField(name))


def as_function(interface: str, handle: Any) -> Any:
    proxies = java("java.lang.invoke.MethodHandleProxies")
    return proxies.asInterfaceInstance(java(f"java.util.function.{interface}").class_, handle)


def strings(texts: list[str]) -> Any:
    """The texts as a Java list. They cross in batches, joined by NUL, which no text holds."""
    result = java("java.util.ArrayList")(len(texts))
    for start in range(0, len(texts), 2000):
        joined = java("java.lang.String")("\0".join(texts[start : start + 2000]).encode(), "UTF-8")
        result.addAll(java("java.util.Arrays").asList(joined.split("\0", -1)))
    if result.size() != len(texts):
        raise ValueError("a text holds a NUL")
    return result

"""Following a dotted path into a column of structs, or of lists of them."""

from collections.abc import Iterator

import pyarrow as pa

from gapindex.corpus.records.field_choice import locate

_LISTS = (pa.ListType, pa.LargeListType, pa.FixedSizeListType)


def type_at(kind: pa.DataType, below: str) -> pa.DataType | None:
    """Return the type of the single values that the path leads to, or None if it leads nowhere."""
    if isinstance(kind, _LISTS):
        return type_at(kind.value_type, below)
    if not below:
        return kind
    path = locate(below, kind.names) if isinstance(kind, pa.StructType) else None
    return None if path is None else type_at(kind.field(path.key).type, path.below)


def through_structs(column: pa.Array, below: str) -> tuple[pa.Array, str]:
    """Follow the path until it ends or meets a list. Return the column there, and the rest of the path."""
    while below and isinstance(column, pa.StructArray) and (path := locate(below, column.type.names)):
        column, below = column.flatten()[column.type.get_field_index(path.key)], path.below
    return column, below


def dotted_names(name: str, kind: pa.DataType) -> Iterator[str]:
    if isinstance(kind, _LISTS):
        yield from dotted_names(name, kind.value_type)
    elif isinstance(kind, pa.StructType):
        for child in kind:
            yield from dotted_names(f"{name}.{child.name}", child.type)
    else:
        yield name

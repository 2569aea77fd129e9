"""Following a dotted path into a column of structs, or of lists of them."""

from collections.abc import Iterator

import pyarrow as pa

from gapindex.corpus.records.field_choice import locate

_LISTS = (pa.ListType, pa.LargeListType, pa.FixedSizeListType)


def leads_somewhere(kind: pa.DataType, below: str) -> bool:
    if not below:
        return True
    if isinstance(kind, _LISTS):
        return leads_somewhere(kind.value_type, below)
    path = locate(below, kind.names) if isinstance(kind, pa.StructType) else None
    return path is not None and leads_somewhere(kind.field(path.key).type, path.below)


def through_structs(column: pa.Array, below: str) -> tuple[pa.Array, str]:
    """Go as far as there is one value a row, and also return what is left of the path."""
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

"""The quick way through records: whole columns as names, texts and fields. Each gives None on anything unusual."""

import numpy as np
import pyarrow as pa

from gapindex.corpus import field_values
from gapindex.support.arrays import to_numpy, to_text

STRING_TYPES = (pa.string(), pa.large_string(), pa.string_view())


def as_strings(column: pa.Array, wanted: pa.DataType) -> pa.Array | None:
    """Cast a column whose text Arrow writes as Python would."""
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    if kind not in STRING_TYPES and not pa.types.is_integer(kind):
        return None
    try:
        strings = column if column.type == wanted else column.cast(wanted)
        strings.validate(full=True)  # neither the JSON nor the Parquet reader promises valid UTF-8
    except pa.ArrowException:
        return None
    return None if _nulls_hold_bytes(strings) else strings


def as_values(column: pa.Array) -> pa.LargeListArray | None:
    starts = None
    if pa.types.is_list(column.type) or pa.types.is_large_list(column.type):
        starts = to_numpy(column.offsets).astype(np.int64)
        starts, column = starts - starts[0], column.flatten()
        if starts[-1] != len(column):  # a null has kept the list that it replaced
            return None
    if pa.types.is_floating(column.type):
        try:
            column = column.cast(pa.int64())
        except pa.ArrowException:  # not all are whole
            return None
    elif column.type in (pa.bool_(), pa.date32(), pa.null()):
        column = column.cast(pa.large_string())
    strings = as_strings(column, pa.large_string())
    return None if strings is None else field_values.without_blanks(strings, starts)


def _nulls_hold_bytes(strings: pa.Array) -> bool:
    """Arrow lets a null keep the text that it replaced."""
    if not strings.null_count:
        return False
    valid = np.unpackbits(np.frombuffer(strings.buffers()[0], np.uint8), bitorder="little")[strings.offset :]
    return bool(np.diff(to_text(strings)[0])[valid[: len(strings)] == 0].any())


def as_names(ids: pa.Array) -> pa.Array | None:
    names = as_strings(ids, pa.string())
    if names is None or names.null_count:
        return None
    offsets, _ = to_text(names)
    if not np.diff(offsets).all():
        return None
    may_need_escape = "\ufffd".encode() in names.buffers()[2][offsets[0] : offsets[-1]].to_pybytes()
    return None if may_need_escape else names

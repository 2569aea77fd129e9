"""Words the size comparison for people, with a sentence that sums it up and sizes in units."""

from typing import Any

import pyarrow as pa

from gapindex.postings.compiled import CODECS
from gapindex.postings.options import Codec
from gapindex.report.comparison import table_of

Row = dict[str, Any]

_WORTH_SAYING = 0.1  # Another codec is suggested if it would save more than this share of the size.


def in_units(nbytes: int) -> str:
    """Write a size to three digits, in powers of 1,000."""
    size = float(nbytes)
    for unit in ("B", "kB", "MB", "GB", "TB"):  # noqa: B007
        if size < 999.5:
            break
        size /= 1000
    return f"{size:.{0 if unit == 'B' or size >= 99.95 else 1 if size >= 9.995 else 2}f} {unit}"


def verdict(rows: list[Row], codec: Codec | None, unit: str) -> str:
    """Sum the comparison up in a sentence. `codec` is the index's, or None for lists of ids."""
    by_code = {row["code"]: row for row in rows}
    ours, varint = by_code[codec or "golomb"], by_code["varint"]
    difference = f"{abs(1 - ours['of_varint']):.0%} {'smaller' if ours['of_varint'] <= 1 else 'larger'}"
    subject = "Golomb" if ours["code"] == "golomb" else f"The {codec} codec"
    sentence = (
        f"{subject} takes {ours[f'bits_per_{unit}']:.2f} bits a "
        f"{unit} and {in_units(ours['total_bytes'])} in all: {difference} than varint's "
        f"{in_units(varint['total_bytes'])}."
    )
    smallest = min(CODECS, key=lambda name: by_code[name]["total_bytes"])
    saving = 1 - by_code[smallest]["total_bytes"] / ours["total_bytes"] if ours["total_bytes"] else 0
    if saving > _WORTH_SAYING:
        sentence += f" --codec {smallest} would save {saving:.0%} of that."
    return sentence


def _aligned(cells: list[str], heading: str) -> list[str]:
    return [cell.rjust(max(len(heading), *map(len, cells))) for cell in cells]


def readable_codes(rows: list[Row], unit: str) -> pa.Table:
    columns = {
        "code": [row["code"] for row in rows],
        f"bits a {unit}": _aligned([f"{row[f'bits_per_{unit}']:.2f}" for row in rows], f"bits a {unit}"),
        "payload": _aligned([in_units((row["payload_bits"] + 7) // 8) for row in rows], "payload"),
        "in all": _aligned([in_units(row["total_bytes"]) for row in rows], "in all"),
        "of varint": _aligned([f"{row['of_varint']:.0%}" for row in rows], "of varint"),
    }
    return table_of(list(zip(*columns.values(), strict=True)), pa.schema([(name, pa.string()) for name in columns]))


def readable_parts(sizes: dict[str, int]) -> pa.Table:
    parts, total = {part: size for part, size in sizes.items() if size}, sum(sizes.values())
    shown = _aligned([in_units(size) for size in (*parts.values(), total)], "size")
    shares = _aligned([f"{size / total:.1%}" for size in (*parts.values(), total)], "share")
    schema = pa.schema([(name, pa.string()) for name in ("part", "size", "share")])
    return table_of(list(zip([*parts, "the folder"], shown, shares, strict=True)), schema)

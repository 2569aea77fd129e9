"""Plain encoders of each code, written from its definition. Each gives a list's blocks as strings of bits."""

from functools import partial
from itertools import count, pairwise


def binary(value, width):
    assert value < 1 << width
    return format(value, "b").zfill(width) if width else ""


def as_bits(data):
    return "".join(binary(byte, 8) for byte in data)


def blocks(values):
    return [values[first : first + 128] for first in range(0, len(values), 128)]


def gaps(ids):
    return [after - before - 1 for before, after in pairwise([-1, *ids])]


def leb128(value):
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + leb128(value >> 7)


def varint(values):
    return b"".join(map(leb128, values))


def tagged_groups(values):
    for first in range(0, len(values), 4):
        group = [value.to_bytes(4, "little").rstrip(b"\0") or b"\0" for value in values[first : first + 4]]
        yield bytes([sum(len(item) - 1 << 2 * place for place, item in enumerate(group))]), b"".join(group)


def group_varint(values):
    return b"".join(tag + data for tag, data in tagged_groups(values))


def stream_vbyte(values):
    return b"".join(map(b"".join, zip(*tagged_groups(values), strict=True)))


def bit_packing(block):
    if len(block) < 128:
        return as_bits(varint(block))
    width = max(block).bit_length()
    return binary(width, 8) + "".join(binary(value, width) for value in block)


def gamma(value):
    return "0" * (value.bit_length() - 1) + format(value, "b")


def delta(value):
    return gamma(value.bit_length()) + format(value, "b")[1:]


def truncated(value, choices):
    width = (choices - 1).bit_length()
    cutoff = (1 << width) - choices
    return binary(value, width - 1) if value < cutoff else binary(value + cutoff, width)


def golomb(value, m):
    return "1" * (value // m) + "0" + truncated(value % m, m)


def golomb_m(p):
    """The smallest m with (1-p)^m + (1-p)^(m+1) <= 1, by bisection."""
    low, high = 1, 2**32
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if (1 - p) ** middle * (2 - p) <= 1 else (middle + 1, high)
    return low


def rice_m(p):
    return next(1 << k for k in count() if (1 - p) ** (1 << k) <= (5**0.5 - 1) / 2)


def elias_fano(ids, universe):
    width = max(width for width in range(33) if len(ids) << width <= universe)
    steps = [after - before for before, after in pairwise([0, *(id >> width for id in ids)])]
    words = [binary(id % (1 << width), width) + "0" * step + "1" for id, step in zip(ids, steps, strict=True)]
    return list(map("".join, blocks(words)))


def interpolative(ids, low, high):
    """The short codewords go to the middle of the range, or to both its ends for the last one or two ids."""
    if not ids:
        return ""
    middle = len(ids) // 2
    choices = high - low - len(ids) + 1
    shorts = (1 << choices.bit_length()) - choices
    first_short = (choices - shorts) // 2 if len(ids) > 2 else -(shorts // 2)
    word = truncated((ids[middle] - low - middle - first_short) % choices, choices)
    return (
        word + interpolative(ids[:middle], low, ids[middle]) + interpolative(ids[middle + 1 :], ids[middle] + 1, high)
    )


def by_block(encode, ids, universe):
    return list(map(encode, blocks(gaps(ids))))


def by_value(codeword, ids, universe):
    return ["".join(map(codeword, block)) for block in blocks(gaps(ids))]


def by_density(choose_m, ids, universe):
    return by_value(partial(golomb, m=choose_m(len(ids) / universe)), ids, universe)


def partitioned_elias_fano(ids, universe):
    """Each block within its own range: nothing for a run, and else the shorter of a bitmap and Elias-Fano."""
    coded, first = [], 0
    for block in blocks(ids):
        span, own = block[-1] + 1 - first if len(ids) > 128 else universe, [id - first for id in block]
        width = (span // len(own)).bit_length() - 1
        ones = {(id >> width) + place for place, id in enumerate(own)}
        highs = "".join("01"[place in ones] for place in range(len(own) + ((span - 1) >> width)))
        code = highs + "".join(binary(id % (1 << width), width) for id in own)
        coded.append(
            "" if span == len(own) else code if len(code) < span else "".join("01"[id in own] for id in range(span))
        )
        first = block[-1] + 1
    return coded


IN_BLOCKS = {
    "uint32": lambda ids, universe: ["".join(binary(id, 32) for id in block) for block in blocks(ids)],
    "varint": partial(by_block, lambda block: as_bits(varint(block))),
    "group_varint": partial(by_block, lambda block: as_bits(group_varint(block))),
    "stream_vbyte": partial(by_block, lambda block: as_bits(stream_vbyte(block))),
    "bit_packing": partial(by_block, bit_packing),
    "gamma": partial(by_value, lambda gap: gamma(gap + 1)),
    "delta": partial(by_value, lambda gap: delta(gap + 1)),
    "rice": partial(by_density, rice_m),
    "golomb": partial(by_density, golomb_m),
    "elias_fano": elias_fano,
    "partitioned_elias_fano": partitioned_elias_fano,
}


def stored(coded_blocks, ids, universe):
    """The whole list in the index's layout: a skip table, unless there is one block, then the blocks."""
    padded = [block + "0" * (-len(block) % 8) for block in coded_blocks]
    table, end = "", 0
    if len(padded) > 1:
        end_width = (sum(map(len, padded)) // 8).bit_length()
        table = binary(end_width, 8)
        for block, block_ids in zip(padded, blocks(ids), strict=True):
            end += len(block) // 8
            table += binary(block_ids[-1], (universe - 1).bit_length()) + binary(end, end_width)
    return table + "0" * (-len(table) % 8) + "".join(padded)

"""docs/format.md as plain Python, on strings of bits in stream order."""

import re
from itertools import accumulate, pairwise
from pathlib import Path

_PAGE = (Path(__file__).parents[2] / "docs/format.md").read_text()
SHAPES = [
    tuple(map(int, shape.split()))
    for shape in re.findall(r"\(([-\d ]+)\)", _PAGE.split("```shapes")[1].split("```")[0])
]


def field(value, width):
    return "".join(str(value >> place & 1) for place in range(width))


def packed(bits):
    return int("0" + bits[::-1], 2).to_bytes((len(bits) + 7) // 8, "little")


def gaps_of(ids):
    return [later - earlier - 1 for earlier, later in pairwise([-1, *ids])]


def golomb_block(values, m):
    b = (m - 1).bit_length()
    cutoff = 2**b - m
    heads = tails = quotients = ""
    for value in values:
        quotient, remainder = divmod(value, m)
        quotients += "0" * quotient + "1"
        if remainder < cutoff:
            heads += field(remainder, b - 1)
        elif m > 1:
            heads += field((remainder + cutoff) // 2, b - 1)
            tails += str((remainder + cutoff) % 2)
    return heads + tails + quotients


def golomb_list(ids, m, universe):
    gaps, starts = gaps_of(ids), range(0, len(ids), 128)
    return with_skips(ids, [packed(golomb_block(gaps[start : start + 128], m)) for start in starts], universe)


def with_skips(ids, blocks, universe):
    body = b"".join(blocks)
    if len(blocks) <= 1:
        return body
    end_bits, end, table = len(body).bit_length(), 0, ""
    for start, block in zip(range(0, len(ids), 128), blocks, strict=True):
        end += len(block)
        table += field(ids[start : start + 128][-1], (universe - 1).bit_length()) + field(end, end_bits)
    return bytes([end_bits]) + packed(table) + body


class Bits:
    def __init__(self, data):
        self.rest = "".join(field(byte, 8) for byte in data)

    def take(self, width):
        assert width <= len(self.rest)
        taken, self.rest = self.rest[:width], self.rest[width:]
        return int("0" + taken[::-1], 2)

    def golomb(self, count, m):
        b = (m - 1).bit_length()
        cutoff = 2**b - m
        heads = [self.take(b - 1) if m > 1 else 0 for _ in range(count)]
        remainders = [head if head < cutoff or m == 1 else 2 * head + self.take(1) - cutoff for head in heads]
        return [self.unary() * m + remainder for remainder in remainders]

    def unary(self):
        zeros = self.rest.index("1")
        self.take(zeros + 1)
        return zeros

    def buckets(self, count, scale):
        if not count:
            return []
        shape = self.take(min(6, count.bit_length()))
        firsts, widths = buckets_of(shape, scale)
        return [firsts[number] + self.take(widths[number]) for number in self.golomb(count, SHAPES[shape][0])]


def scale_of(span, gaps):
    x = 16 * span // gaps
    return 2 * (x.bit_length() - 5) + int(f"{x:b}"[1])


def buckets_of(shape, scale):
    _, head, head_slope, body, body_slope = SHAPES[shape]
    widths = [min(28, max(0, min(head + j * head_slope, 4 * scale + body + j * body_slope)) // 8) for j in range(24)]
    widths += [min(28, widths[23] + more) for more in range(1, 41)]
    return [0, *accumulate(2**width for width in widths)], widths


def bucket_block(values, shape, span, gaps):
    firsts, widths = buckets_of(shape, scale_of(span, gaps))
    numbers = [max(j for j in range(64) if firsts[j] <= value) for value in values]
    offsets = "".join(field(value - firsts[j], widths[j]) for value, j in zip(values, numbers, strict=True))
    return field(shape, 6) + golomb_block(numbers, SHAPES[shape][0]) + offsets


def from_gaps(gaps, low):
    return [low + total - 1 for total in accumulate(gap + 1 for gap in gaps)]


def split_blocks(data, count, id_bits):
    """Each block's last id and bytes."""
    if count <= 128:
        return [(None, data)]
    blocks = (count + 127) // 128
    start = 1 + (blocks * (id_bits + data[0]) + 7) // 8
    table = Bits(data[1:start])
    lasts, ends = zip(*[(table.take(id_bits), start + table.take(data[0])) for _ in range(blocks)], strict=True)
    return [(last, data[first:end]) for last, (first, end) in zip(lasts, pairwise([start, *ends]), strict=True)]


def adaptive_list(data, count, universe, anchor=0):
    """The ids, and the anchor for the next list."""
    if not count:
        return [], anchor
    if count <= 128:
        bits = Bits(data)
        gaps = bits.buckets(count - 1, scale_of(universe, count))
        step = bits.take(len(bits.rest))
        pivot = (anchor + (-(step + 1) // 2 if step % 2 else step // 2)) % universe
        return sorted(id % universe for id in [pivot, *from_gaps(gaps, pivot + 1)]), pivot
    ids, low = [], 0
    for last, block in split_blocks(data, count, (universe - 1).bit_length()):
        bits, n, span = Bits(block), min(128, count - len(ids)), last + 1 - low
        if len(block) == (span + 7) // 8:
            ids += [low + place for place in range(span) if bits.take(1)]
        elif 2 * span < 3 * n:
            holes = from_gaps(bits.buckets(span - n, scale_of(span, span - n + 1)), low)
            ids += [id for id in range(low, last + 1) if id not in holes]
        else:
            ids += [*from_gaps(bits.buckets(n - 1, scale_of(span, n)), low), last]
        assert bits.rest in ("0" * padding for padding in range(8))
        low = last + 1
    return ids, anchor


def permutation(data, count):
    rows = []
    for _, block in split_blocks(data, count, 0):
        row = -1
        for step in Bits(block[1:]).buckets(min(128, count - len(rows)), block[0]):
            rows.append(row := (row + 1 + step) % count)
    return rows


def exp_golomb(bits, order):
    width = bits.unary() + order
    return 2**width + bits.take(width) - 2**order


def adaptive_run(bits, count, of_positions, is_alone=False, more_follow=False):
    if count == 1 and is_alone:
        return [bits.take(len(bits.rest))]
    order = 3 * of_positions
    if count < 8:
        return bits.golomb(count, 2 ** exp_golomb(bits, order))
    if not of_positions and bits.take(1):
        found = exp_golomb(bits, 1) + 1
        places = from_gaps(bits.golomb(found, 2 * count // (3 * found)), 0)
        others = dict(zip(places, bits.golomb(found, 2 ** exp_golomb(bits, 0)), strict=True))
        return [others.get(place, -1) + 1 for place in range(count)]
    least, scale = exp_golomb(bits, 0), exp_golomb(bits, order) - 1
    if scale < 0:
        return [least] * count
    lag = bits.take(3) + 1 if of_positions and bits.take(1) else 0
    length = bits.take(13) if more_follow else None
    before, values = len(bits.rest), []
    for coded in bits.buckets(count, scale):
        values.append(least + coded if not lag else least + coded - 1 if coded else values[-lag])
    assert length in (None, before - len(bits.rest))
    return values


def adaptive_details(frequency_data, position_data, df):
    """Each document's positions."""
    frequency_blocks = [block for _, block in split_blocks(frequency_data, df, 8)] if frequency_data else [b""] * df
    documents = []
    for frequency_block, (_, block) in zip(frequency_blocks, split_blocks(position_data, df, 0), strict=False):
        count, bits = min(128, df - len(documents)), Bits(block)
        repeats = adaptive_run(Bits(frequency_block), count, False, True) if frequency_block else [0] * count
        firsts, gaps = adaptive_run(bits, count, True, not any(repeats)), []
        for left in range(sum(repeats), 0, -128):
            gaps += adaptive_run(bits, min(left, 128), True, more_follow=left > 128)
        assert bits.rest in ("0" * padding for padding in range(8))
        for first, later, end in zip(firsts, repeats, accumulate(repeats), strict=True):
            documents.append([first, *from_gaps(gaps[end - later : end], first + 1)])
    return documents

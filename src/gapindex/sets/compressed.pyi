from gapindex.sets.id_set import IdSet

SLACK_BYTES: bytes

def from_bytes(data: bytes, count: int, codec_id: int, m: int, universe: int) -> IdSet: ...

from enum import IntEnum

from gapindex.query.term_regex import TermRegex

class NodeKind(IntEnum):
    TERM = 0
    PREFIX = 1
    WILDCARD = 2
    REGEX = 3
    PHRASE = 4
    NEAR = 5
    NOT = 6
    AND = 7
    OR = 8

class Node:
    kind: NodeKind
    term: bytes
    regex: TermRegex
    field: bytes | None
    parts: list[Node]
    offset: int
    length: int
    distances: list[int]

def alternatives(operand: Node) -> list[Node]: ...

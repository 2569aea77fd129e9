"""The kinds of field. A field that is not text is called typed."""

from typing import Literal

FieldKind = Literal["text", "keyword", "number", "date"]

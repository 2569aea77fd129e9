"""The grammar of CSV and TSV.

The csv module cannot be used: it does not say at which byte a record ends, and its limit on a cell's size is global.
"""

import re
from collections.abc import Iterator


class Dialect:
    """The grammar for one delimiter. Every record that it is given must end with a line feed."""

    def __init__(self, delimiter: bytes) -> None:
        self.delimiter = delimiter
        separator = re.escape(delimiter)
        inside = rb'[^"]*+(?:""[^"]*+)*+'
        end = rb"(?=%b|\r*\n)" % separator
        bare = rb"[^%b\n]*+" % separator
        # An unquoted cell may start with a quotation, as in: "Yes" she said. In CSV the quotation must close within
        # the cell, or a lost quote would go unnoticed. In TSV it need not close, because many writers never quote.
        # Such a cell looks like an unfinished quoted one until a later quote, or the end of the file, is seen.
        unquoted_tsv = rb'(?! *"%b\Z)' % inside
        unquoted_csv = rb'(?:(?! *")|(?= *"[^"%b\n]*+"(?!")))' % separator
        literal = unquoted_tsv if delimiter == b"\t" else unquoted_csv
        cell = rb'(?> *"(%b)" *%b|%b(%b))' % (inside, end, literal, bare)
        regular = rb'(?:"%b"|(?! *")[^%b\r\n]*+)' % (inside, separator)
        self._cell = re.compile(rb"%b(?:(%b)|\r*\n)" % (cell, separator))
        self._last_cell = re.compile(rb"()(%b)(?:(%b)|\n)" % (bare, separator)) if delimiter == b"\t" else None
        self._written_cell = re.compile(rb'%b((?: *+"%b")?%b)' % (separator, inside, bare))
        self._regular_rows = re.compile(rb"(?:%b(?:%b%b)*+\r?\n)*+" % (regular, separator, regular))

    def whole_records(self, data: bytes, *, final: bool) -> tuple[int, bool]:
        """Return where the last whole record ends, and whether all CSV parsers would agree on the records."""
        data = data[: data.rfind(b"\n") + 1]
        if b'"' not in data and b"\r" not in data:
            return len(data), True
        found = self._regular_rows.match(data)
        regular = found.end() if found else 0
        end = max((end for end, _ in self.rows(data, regular, final=final)), default=regular)
        return end, end == regular

    def rows(self, data: bytes, start: int = 0, *, final: bool = True) -> Iterator[tuple[int, list[bytes]]]:
        """Yield each record's end and cells, up to the first that is broken or unfinished."""
        cells: list[bytes] = []
        while True:
            found = self._cell.match(data, start)
            if found is None and final and self._last_cell:
                found = self._last_cell.match(data, start)
            if found is None:
                return
            quoted, bare, more = found.groups()
            cells.append(quoted.replace(b'""', b'"') if bare is None else bare.rstrip(b"\r"))
            start = found.end()
            if not more:
                yield start, cells
                cells = []

    def split(self, line: str) -> list[str]:
        """Cut one line into its cells as they were written, quotes included. An unclosed quote is ordinary text."""
        return [cell.decode() for cell in self._written_cell.findall(self.delimiter + line.encode())]

    def may_continue(self, rest: bytes) -> bool:
        """Say whether more input could complete the record that `rows` stopped at."""
        return any(any(self.rows(rest + ending)) for ending in (b"\n", b'"\n'))

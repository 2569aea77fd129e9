"""The json module as records need it, and its complaints as ours."""

import json

from gapindex.corpus.records.origin import Origin
from gapindex.corpus.records.python_cells import TypedNumber
from gapindex.errors import CorpusError

# Numbers stay as they were typed. strict=False lets a raw tab stand in a string.
DECODER = json.JSONDecoder(parse_int=str, parse_float=TypedNumber, strict=False)
FAULTS = (json.JSONDecodeError, RecursionError)


def invalid_json(error: Exception, line: int, origin: Origin, start: int = 0) -> CorpusError:
    """For a value that began on `line`, at `start` in the text that was decoded."""
    if not isinstance(error, json.JSONDecodeError):
        return origin.error(line, "not valid JSON (nested too deeply)")
    fault = line + error.doc.count("\n", start, error.pos)
    within = f", in the record that starts on line {line}" if fault > line else ""
    return origin.error(fault, f"not valid JSON ({error.msg.removesuffix(' at').removesuffix(' starting')}){within}")


def not_a_record(value: object) -> str:
    return f"a record must be a JSON object, not {value!r:.60}"

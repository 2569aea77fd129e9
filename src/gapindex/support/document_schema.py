"""What is known of a document beside its words. A corpus gives these rows, and a segment stores them."""

import pyarrow as pa

# `name` and `file` are escaped (see escaping.py).
#   name      null where the row number is to be the name
#   file      the record file that holds the document; null where the document is a whole file, or came from none
#   size      with mtime_ns, what the file's status was before it was read; null where there was no regular file
DOCUMENTS = pa.schema([("name", pa.string()), ("file", pa.string()), ("size", pa.int64()), ("mtime_ns", pa.int64())])

# An index adds the id, and the length: the document's positions, or null with the detail "docs".
INDEXED_DOCUMENTS = DOCUMENTS.insert(0, pa.field("id", pa.uint32())).append(pa.field("length", pa.int64()))

"""These schemas describe a document apart from its words. A corpus gives such rows, and a segment stores them."""

import pyarrow as pa

# `name` and `file` are escaped (see escaping.py). `name` is null if the row number serves as the name.
# `file` is the record file that holds the document. It is null if the document is a whole file, or came from none.
# `size` and `mtime_ns` are the file's status before it was read. They are null if there was no regular file.
DOCUMENTS = pa.schema([("name", pa.string()), ("file", pa.string()), ("size", pa.int64()), ("mtime_ns", pa.int64())])

# An index adds the id and the length. The length is the number of positions, or null with the detail "docs".
INDEXED_DOCUMENTS = DOCUMENTS.insert(0, pa.field("id", pa.uint32())).append(pa.field("length", pa.int64()))

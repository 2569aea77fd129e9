# These declarations are what other extensions may use.
include "checked_file.pxd"
include "parquet_pages/page_encodings.pxd"
include "parquet_pages/page_reader.pxd"
include "dictionary/term_block.pxd"
include "dictionary/term_dictionary.pxd"
include "dictionary/finder.pxd"
include "live_documents.pxd"
include "length_table.pxd"

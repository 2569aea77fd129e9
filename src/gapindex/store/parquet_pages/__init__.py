"""A narrow native reader of the Parquet that we have Arrow write: it reads a page, where Arrow reads a row group."""

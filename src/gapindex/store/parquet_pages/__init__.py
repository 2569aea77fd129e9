"""A native reader for the Parquet files of an index. It can read a single page, where Arrow reads a row group."""

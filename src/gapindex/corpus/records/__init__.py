"""Reading records: many documents in one file, table or iterable.

The reader of each format cuts its input into chunks (chunks.py) and gives each chunk's wanted fields as columns
(record_columns.py). Only values.py decides what text a value stands for.
"""

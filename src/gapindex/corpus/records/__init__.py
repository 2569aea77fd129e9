"""Many documents in one file, table or iterable, each with an id field and text fields."""

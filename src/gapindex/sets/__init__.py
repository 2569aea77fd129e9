"""Sets of ids and their algebra: AND, OR, NOT, phrases, and the public PostingList."""

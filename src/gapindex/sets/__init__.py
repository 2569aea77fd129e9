"""This package has sets of ids, their algebra (AND, OR, NOT, phrases and NEAR), and the public PostingList."""

"""Batches of decoded lists are kept apart from the codecs because they need Arrow, and a search does not."""

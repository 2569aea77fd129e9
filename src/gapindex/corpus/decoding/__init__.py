"""Turns a file's bytes into UTF-8 text.

This package undoes compression, finds the encoding, and takes the text out of markup, mail, PDF and office files. To
add a format, write a module for it. Then list it in `_MARKUPS` in document_text.py if its files are text, or
in `built_in_extractor` in extraction.py if they are binary.
"""

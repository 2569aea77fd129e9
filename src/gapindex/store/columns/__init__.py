"""The columns of keyword, number and date fields, which give a document's values from its id."""

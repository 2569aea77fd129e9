"""The kinds of term and the operators. Each has its matching, its spelling and its highlighting in one file."""

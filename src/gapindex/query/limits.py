"""How large a query may be."""

MAX_TERMS = 100_000
MAX_LEVELS = 200
TOO_MANY_TERMS = f"a query may have at most {MAX_TERMS:,} terms"
TOO_MANY_LEVELS = f"a query may nest at most {MAX_LEVELS} levels"

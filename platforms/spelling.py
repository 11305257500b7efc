"""Suggests the name that a misspelt one was meant to be."""

import difflib
from collections.abc import Iterable


def suggestion(word: str, known: Iterable[str], otherwise: str) -> str:
    """A "did you mean" for the closest of `known` to `word`, or `otherwise` if none is close."""
    near = difflib.get_close_matches(word.lower(), list(known), n=1)
    return f"did you mean {near[0]}?" if near else otherwise

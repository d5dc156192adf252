"""The engine's syntax trees."""

import re
from functools import lru_cache
from typing import Any, TypeAlias

import formualizer

from xlrisk.calculator.engine.values import ERROR_CODES, literal
from xlrisk.xlsx.workbook import NotCalculable

Node: TypeAlias = dict[str, Any]

# The tree shows the error #N/A and the text "#N/A" alike, so such text is marked before parsing.
_TEXT_MARK = "\ufdd0"
_STORAGE_PREFIXES = re.compile(r"^(?:_(?:XLFN|XLWS|XLL|XLUDF)\.|_XLDUDF_+)+")


@lru_cache(maxsize=1024)
def parse(formula: str) -> Node:
    source = f"={formula}"
    try:
        if '"#' in source:
            encoded = bytearray(source.encode())
            for token in reversed(list(formualizer.tokenize(source))):
                if token and token.value.startswith('"#'):
                    encoded[token.start + 1 : token.start + 1] = _TEXT_MARK.encode()
            source = encoded.decode()
        return formualizer.parse(source).to_dict()
    except (formualizer.ParserError, formualizer.TokenizerError) as failure:
        is_too_long = "limit" in str(failure)
        raise NotCalculable(
            "the formula is too long or too deeply nested" if is_too_long else "the formula cannot be read"
        ) from failure


def literal_text(node: Node) -> str:
    value = node["value"]
    if not isinstance(value, str):
        return literal(value)
    if value.startswith("#"):
        return value if value in ERROR_CODES.values() else "#VALUE!"
    return literal(value.removeprefix(_TEXT_MARK))


def function_name(node: Node) -> str:
    """The name without the add-in's path or the prefixes that Excel stores."""
    name = node["name"].rpartition("!")[2].upper()
    return _STORAGE_PREFIXES.sub("", name) if name.startswith("_") else name


def is_call_to(node: Node, *names: str) -> bool:
    return node["node_type"] == "Function" and function_name(node) in names

"""How each function call is rewritten for the engine."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

from xlrisk.calculator.calls.catalogue import CallSite
from xlrisk.calculator.calls.signatures import (
    NATIVE,
    NATIVE_OVER_RANGES,
    RETURN_ARRAYS,
    SIGNATURES,
    TAKE_CRITERIA,
    Signature,
)
from xlrisk.calculator.engine.syntax import Node, function_name
from xlrisk.calculator.rewriting import lambdas, reference_rules
from xlrisk.calculator.rewriting.terms import MISSING, OMITTED, Scope, Term
from xlrisk.calculator.rewriting.translator import Translator
from xlrisk.cells import CellError
from xlrisk.functions import CATALOGUE
from xlrisk.xlsx.workbook import Kind, NotCalculable

_ZERO = ("0.0", "FALSE", "")
_TAKES_MANY_RANGES = Signature("R", "r")
# The argument that asks for an exact search, which the engine makes quickly.
_KIND_OF_SEARCH = {"MATCH": 2, "VLOOKUP": 3, "HLOOKUP": 3}
_PASS_ARRAYS_ON = frozenset(["CHOOSE", "IF", "IFERROR", "IFNA"])


def translate_call(
    translator: Translator, node: Node, scope: Scope, as_reference: bool = False, wants_one_value: bool = False
) -> Term:
    if node["node_type"] == "Call":
        return lambdas.call(translator, lambdas.require(translator, node["callee"], scope), node["args"], scope)
    name, nodes = function_name(node), node["args"]
    if not (as_reference and name == "INDEX") and (special := reference_rules.translate(translator, name, node, scope)):
        return special
    is_excels = name in SIGNATURES and "!" not in node["name"] and "udf" not in node["name"].lower()
    if not is_excels:
        return _other_call(translator, name, node, scope)
    signature = SIGNATURES[name]
    if not signature.accepts(len(nodes)):
        raise NotCalculable(f"{name} with {len(nodes)} arguments is not supported")
    if name in ("ROW", "COLUMN", "ROWS", "COLUMNS"):
        return _measure(translator, name, nodes, scope)

    # IF and CHOOSE hand on a range, so their branches want whatever their own place wants.
    passes_value_on = wants_one_value and name in ("IF", "CHOOSE")
    arguments: list[Term] = []
    letters = ""
    for letter, argument in zip(signature.letters(len(nodes)), nodes, strict=True):
        if signature == _TAKES_MANY_RANGES:
            arguments += translator.terms(argument, scope)
        elif letter == "V" or passes_value_on or name in ("IFERROR", "IFNA"):
            arguments.append(translator.value(argument, scope))
        else:
            arguments.append(translator.term(argument, scope.for_arrays() if letter == "A" else scope))
        letters = letters.ljust(len(arguments), letter)

    match name:
        case "RAND" | "RANDBETWEEN":
            return _random(translator, arguments)
        case "OFFSET":
            return _offset(translator, arguments)
        case "INDIRECT":
            texts = (argument.text or "FALSE" for argument in arguments)
            return translator.located(translator.callback("INDIRECT", *texts), is_array=True)
        case "SUBTOTAL" | "AGGREGATE":
            _require_every_row_counts(translator, name, arguments)
    arguments = _prepared(translator, name, letters, arguments)
    term = _call(translator, name, letters, reference_rules.within_room(translator, name, arguments), as_reference)
    if name == "INDEX" and scope.on_arrays and any(node["node_type"] != "Literal" for node in nodes[1:]):
        return replace(term, is_array=True)  # a position that comes out as 0 gives a whole row or column
    return term


def _other_call(translator: Translator, name: str, node: Node, scope: Scope) -> Term:
    nodes = node["args"]
    if function := lambdas.find_named(translator, node["name"], scope):
        return lambdas.call(translator, function, nodes, scope)
    if name in CATALOGUE:
        arguments = [translator.term(argument, scope.for_arrays()) for argument in nodes]
        sites = translator.result.sites
        sites.append(CallSite(name, tuple(argument.origin for argument in arguments), node))
        texts = (argument.text or "XLRISK.BLANK()" for argument in arguments)
        return Term(translator.callback("CATALOGUE", str(len(sites) - 1), *texts), is_array=True)
    match name, len(nodes):
        case "SINGLE", 1:
            return translator.single(translator.term(nodes[0], scope))
        case "ANCHORARRAY", 1:
            return translator.spill_of(nodes[0], scope)
        case "LET", _:
            return lambdas.let(translator, nodes, scope)
        case "ISOMITTED", 1:
            return Term(str(translator.term(nodes[0], scope) is MISSING).upper())
        case ("MAP", _) | ("BYROW" | "BYCOL", 2) | ("MAKEARRAY" | "REDUCE" | "SCAN", 3):
            return lambdas.repeat(translator, name, nodes, scope)
        case "HYPERLINK", 1 | 2:
            return translator.value(nodes[-1], scope)
    nearest = get_close_matches(name.replace("CVAR", "ES"), CATALOGUE, 1, 0.8)  # CVaR is another name for ES
    hint = "".join(f"; did you mean {near}?" for near in nearest)
    raise NotCalculable(f"{name} is not a function that xlrisk can calculate{hint}")


def _prepared(translator: Translator, name: str, letters: str, arguments: list[Term]) -> list[Term]:
    """Put the arguments in the form that the engine handles properly."""
    if name in ("SUMIF", "AVERAGEIF") and len(arguments) == 3:
        tested, summed = arguments[0].area, arguments[2].area
        if tested and summed and (resized := summed.resized(tested.height, tested.width)).fits_on_sheet:
            arguments[2] = translator.fixed(resized)
    if name in _KIND_OF_SEARCH and arguments[0].is_reference and _is_native(name, arguments):
        arguments[0] = translator.excel_call("key", arguments[:1])
    elif name in ("CONCAT", "LEN"):
        return list(map(translator.as_text, arguments))
    elif name in ("CHOOSE", "RATE", "SEQUENCE"):
        # The engine reads neither TRUE nor "3" as a number here.
        return [
            Term(f"(0+{term.text})", term.is_array) if letter == "V" and term.text else term
            for letter, term in zip(letters, arguments, strict=True)
        ]
    elif name == "ERROR.TYPE" and (area := arguments[0].bounds):
        # Excel saves a pasted #SPILL! or #CALC! as #VALUE!, with the true error in a part that we do not read.
        constants = translator.workbook.sheet_of(area).constants
        if any(cell == CellError("#VALUE!") and area.holds(*place) for place, cell in constants.items()):
            raise NotCalculable("ERROR.TYPE of a pasted #VALUE! is not supported")
    return arguments


def _call(translator: Translator, name: str, letters: str, arguments: list[Term], as_reference: bool) -> Term:
    is_lifted = any(term.is_array for letter, term in zip(letters, arguments, strict=True) if letter == "V")
    if is_lifted and (as_reference or name in RETURN_ARRAYS):
        # These cannot be repeated across an array, so their single values are checked instead.
        is_lifted = False
        arguments = [
            Term(translator.callback("ONE", term.text)) if letter == "V" and term.is_array else term
            for letter, term in zip(letters, arguments, strict=True)
        ]
    is_array = is_lifted or _returns_array(name, arguments)
    is_uncut = name == "INDEX" and not is_array
    text = f"{name}({','.join(term.area.full_address if is_uncut and term.area else term.text for term in arguments)})"
    if (is_lifted and name != "IF") or not _is_native(name, arguments):
        site = f"{name}|{' '.join(_form(name, term) for term in arguments)}"
        call = translator.excel_call(site, arguments).text
        quick = "" if is_array else _quick_way(translator, name, letters, arguments)
        return Term(f"IFERROR({quick},{call})" if quick else call, is_array)
    if name == "INDEX" and arguments[0].locator:
        positions = (term.text or "0" for term in arguments[1:])
        return translator.located(translator.callback("INDEX", arguments[0].locator, *positions), is_array)
    if name == "INDEX":
        return Term(text, is_array, bounds=arguments[0].bounds)
    if name == "CHOOSE" and len(origins := {term.origin and term.origin.resized(1, 1) for term in arguments[1:]}) == 1:
        return Term(text, is_array, origin=origins.pop())
    return Term(text, is_array)


def _quick_way(translator: Translator, name: str, letters: str, arguments: Sequence[Term]) -> str:
    """The engine's own call for the usual case, which spares handing the ranges over. It is right, or an error."""
    if name == "XLOOKUP" and len(arguments) <= 4:
        arguments, letters = [translator.excel_call("key", arguments[:1]), *arguments[1:3]], "VAA"
    elif name in TAKE_CRITERIA:
        pairs = zip(letters, arguments, strict=True)
        arguments = [translator.excel_call("plain", [term]) if letter == "V" else term for letter, term in pairs]
    elif name not in NATIVE_OVER_RANGES:
        return ""
    ranges = [term for letter, term in zip(letters, arguments, strict=True) if letter != "V"]
    sizes = {(term.area.height, term.area.width) if term.area and term.is_array else None for term in ranges}
    if None in sizes or len(sizes) > 1:
        return ""
    call = f"{name}({','.join(term.text for term in arguments)})"
    if name in TAKE_CRITERIA and not name.startswith("COUNT"):
        # The engine would skip an error among the values.
        return f"0*MAX({ranges[0 if name.endswith('S') else -1].text})+{call}"
    return call


def _is_native(name: str, arguments: Sequence[Term]) -> bool:
    if place := _KIND_OF_SEARCH.get(name):
        return len(arguments) > place and arguments[place].text in _ZERO
    if name in ("IFERROR", "IFNA"):
        # The engine does not pad a fallback of another size. One that calls back must wait until it is needed.
        tried, fallback = arguments
        calls_back = "XLRISK." in fallback.text.removeprefix("XLRISK.SIZED")
        return calls_back or not (tried.is_array and fallback.is_array)
    if name in ("MAX", "MIN"):
        return not any(term.text.startswith('"') for term in arguments)
    return name in NATIVE


def _form(name: str, term: Term) -> str:
    """What the function can tell of an argument besides its values."""
    if not term.text:
        return "omitted"
    if term.area and (name in TAKE_CRITERIA or name == "COUNTBLANK"):
        return f"{term.area.height}x{term.area.width}"
    return "cells" if term.is_reference else "array" if term.is_array else "value"


def _returns_array(name: str, arguments: Sequence[Term]) -> bool:
    if name in _PASS_ARRAYS_ON:
        return any(term.is_array for term in arguments)
    if name == "INDEX":
        bounds = arguments[0].bounds
        is_line = bounds is not None and 1 in (bounds.height, bounds.width)
        return any(term.text in _ZERO for term in arguments[1:]) or (len(arguments) == 2 and not is_line)
    if name == "XLOOKUP":
        keys, results = arguments[1].area, arguments[2].area
        return not (keys and results and keys.size == results.size) or any(t.is_array for t in arguments[3:4])
    return name in RETURN_ARRAYS


def _measure(translator: Translator, name: str, nodes: Sequence[Node], scope: Scope) -> Term:
    """ROW, COLUMN, ROWS and COLUMNS read no values, so a range may include the formula's own cell."""
    is_vertical, is_count = name.startswith("ROW"), name.endswith("S")
    if nodes:
        term = (translator.term if is_count else translator.reference)(nodes[0], scope.for_arrays())
        area = term.area
        # The size of a spill is itself a result, so it remains a precedent.
        if not (area and area.size == 1 and term.is_array) and not translator.result.follows_layout:
            translator.forget(term)
    else:
        term = OMITTED
        area = translator.formula.area if translator.formula.kind is Kind.FIXED_ARRAY else translator.here
    if area and nodes and scope.on_arrays and not is_count:
        area = translator.cell_by_cell(area)
    if area:
        first, count = map(str, (area.top, area.height) if is_vertical else (area.left, area.width))
    else:
        axis = "ROW" if is_vertical else "COLUMN"
        first, count = f"{axis}({term.text})", f"{axis}S({term.text})"
        if term.locator:
            first, count = (translator.callback("ABOUT", f'"{what}"', term.locator) for what in (axis, f"{axis}S"))
        elif not term.is_reference:
            first, count = (translator.callback("ABOUT_VALUE", f'"{what}"', term.text) for what in (axis, f"{axis}S"))
    if is_count:
        return Term(count)
    if count == "1" or not (area or term.is_array):
        return Term(first)
    if not scope.on_arrays:
        translator.has_intersected = True
        return Term(first)
    return Term(translator.callback("NUMBERED", first, count, str(is_vertical).upper()), is_array=True)


def _random(translator: Translator, limits: Sequence[Term]) -> Term:
    formula = translator.formula
    if (formula.kind is Kind.FIXED_ARRAY and formula.area.size > 1) or any(term.is_array for term in limits):
        raise NotCalculable("RAND and RANDBETWEEN are not supported across an array")
    uniform = translator.uniform()
    if not limits:
        return Term(uniform)
    low, high = f"(-INT(-{limits[0].text}))", f"INT({limits[1].text})"
    return Term(f"IF({low}>{high},#NUM!,{low}+INT({uniform}*({high}-{low}+1)))")


def _offset(translator: Translator, arguments: Sequence[Term]) -> Term:
    base, sizes = arguments[0], [*arguments[3:], OMITTED, OMITTED][:2]
    is_array = any(size.text != "1.0" and (size is not OMITTED or base.is_array) for size in sizes)
    # A size left out is the base's own, whereas a blank cell counts as zero.
    texts = [term.text or "0" for term in arguments[1:3]]
    texts += [f"(0+{size.text})" if size.text else "XLRISK.BLANK()" for size in sizes]
    return translator.located(translator.callback("OFFSET", translator.locator(base), *texts), is_array)


def _require_every_row_counts(translator: Translator, name: str, arguments: Sequence[Term]) -> None:
    """The engine is told neither which rows are hidden nor which cells are subtotals."""
    for term in arguments[1:]:
        if term.locator:
            raise NotCalculable(f"{name} over a range from OFFSET or INDIRECT is not supported")
        if (area := term.bounds) is None:
            continue
        sheet = translator.workbook.sheet_of(area)
        if any(area.top <= row <= area.bottom for row in sheet.hidden_rows):
            raise NotCalculable(f"{name} over hidden or filtered rows is not supported")
        if any(area.holds(*position) for position in sheet.subtotal_cells):
            raise NotCalculable(f"{name} over other subtotals is not supported")

"""Numbers and weights as they are typed on a command line."""

import re
from collections.abc import Sequence
from typing import Any

from xlrisk.errors import VALUE, RiskError
from xlrisk.functions.arguments.block import clean, to_number
from xlrisk.functions.arguments.labelled import order_by_name
from xlrisk.parsing.numbers import readings


def typed_number(text: str, name: str) -> float:
    """A number from the command line, with either decimal mark."""
    reading = readings(text)
    if reading.is_number and reading.only is None:
        raise RiskError(
            f"{name} is {text}, which could be {reading.with_point:g} or {reading.with_comma:g}; type it without a "
            "thousands mark, or add a 0",
            VALUE,
        )
    return to_number(text, name)


def read_weights(given: Any, names: list[str], optional: Sequence[str] = ()) -> dict[str, float]:
    """`60,40`, `0.6,0.4`, `0,6;0,4` or `ENI=60%,IBM=40%`; or a list or a mapping; equal if none is given."""
    if given is None:
        return dict.fromkeys(names, 1 / len(names))
    if isinstance(given, str):
        parts = re.split(";" if ";" in given else "," if "," in given else r"\s+", given.strip())
        pairs = [part.strip().rpartition("=")[::2] for part in parts if part.strip()]
    else:
        items = given.items() if hasattr(given, "items") else (("", number) for number in given)
        pairs = [(str(name), f"{to_number(clean(number, 'a weight'), 'a weight'):.17e}") for name, number in items]
    labels, numbers = [label for label, _ in pairs], [number for _, number in pairs]
    keys = {label.strip().casefold() for label in labels}
    names = [*names, *(name for name in optional if name.casefold() in keys)]
    if all(labels) and labels:
        if unnamed := [name for name in names if name.casefold() not in keys]:
            raise RiskError(f"the weights leave out {unnamed[0]}; names must match, so add {unnamed[0]}=0", VALUE)
        numbers = [numbers[at] for at in order_by_name(labels, "the list of weights", names, "the data")]
    elif any(labels) or len(numbers) != len(names):
        raise RiskError(
            f"the weights have {len(numbers)} parts for {len(names)} series ({', '.join(names[:12])}); give one each, "
            "all with names or none, and part them by ; if you write decimal commas",
            VALUE,
        )
    weights = [typed_number(number.strip(), "a weight") for number in numbers]
    if abs(sum(weights) - 100) <= 0.5:
        weights = [weight / 100 for weight in weights]
    if abs(sum(weights) - 1) > 0.005 and max(map(abs, weights)) > 3 and not all("%" in number for number in numbers):
        raise RiskError(f"the weights add up to {sum(weights):.12g}; give shares that add up to 1 or 100", VALUE)
    return dict(zip(names, weights, strict=True))


def leaves_cash(total: float) -> bool:
    """Whether weights miss 100% by more than their rounding."""
    return abs(total - 1) > 0.005


def weights_warning(weights: dict[str, float]) -> list[str]:
    total = sum(weights.values())
    return [f"Warning: the weights add up to {total:.1%}; the rest is taken as cash."] * leaves_cash(total)

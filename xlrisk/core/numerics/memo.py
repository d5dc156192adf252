"""One bounded store of fitted models, keyed on content, so that many cells share a fit."""

import copy
import hashlib
from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, TypeVar

import numpy as np

from xlrisk.core.numerics.arrays import Array
from xlrisk.errors import RiskError

Result = TypeVar("Result")

MAX_ENTRIES = 256
MAX_NUMBERS = 5_000_000

_store: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
_lock = Lock()


def recall(model: Hashable, data: Array, fit: Callable[[], Result]) -> Result:
    """What `fit` gave for this model and data. A refusal is kept too, being the slowest outcome."""
    key = (model, data.shape, hashlib.sha256(np.ascontiguousarray(data).data).digest())
    with _lock:
        entry = _store.get(key)
    if entry is None:
        try:
            entry = (fit(), data.size)
        except RiskError as error:
            entry = (copy.copy(error), 0)  # without its traceback, which holds the data
    with _lock:
        _store[key] = entry
        _store.move_to_end(key)
        while len(_store) > 1 and (len(_store) > MAX_ENTRIES or sum(size for _, size in _store.values()) > MAX_NUMBERS):
            _store.popitem(last=False)
    if isinstance(entry[0], RiskError):
        raise copy.copy(entry[0])
    return entry[0]


def clear() -> None:
    with _lock:
        _store.clear()

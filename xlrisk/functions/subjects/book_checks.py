"""From raw prices to a book's history, as the report does it."""

from typing import Annotated

import numpy as np

from xlrisk.cells import label_text
from xlrisk.core.measures.position import tail_of
from xlrisk.core.quality import MODES
from xlrisk.functions.arguments.books.checked import Checked, mended
from xlrisk.functions.arguments.books.positions import Positions
from xlrisk.functions.arguments.kinds import ChoiceKind, Level
from xlrisk.functions.arguments.models import ModelHorizon
from xlrisk.functions.results.series import like
from xlrisk.functions.results.tables import Table, table
from xlrisk.functions.subjects.books import Base, Market, Method, declare
from xlrisk.functions.subjects.quality import days_of

Mode = Annotated[
    str,
    ChoiceKind(words=MODES, help='"usual" and "everything" are as in DATA_REPAIR; "as-is" repairs and fills nothing.'),
]
ReturnKind = Annotated[
    str,
    ChoiceKind(
        words=("simple", "log", "none"),
        help='"log" takes log returns for the moves; "none" takes data that are returns already.',
    ),
]


@declare(slow=True)
def book_history(prices: Market, repair: Mode = "usual", kind: ReturnKind = "simple") -> Table:
    """A history for the BOOK_ functions, from raw prices or from returns, as the report makes it.

    Returns become levels that start at 100, a period before the first.

    Example:
        BOOK_HISTORY([0.1, -0.5], "usual", "none")[3, 1] = 55.0
    """
    history, _ = mended(prices, repair, kind)
    return like(history, np.ma.masked_invalid(history.values))


@declare(slow=True)
def book_check(
    positions: Positions,
    prices: Market,
    level: Level,
    method: Method = "fhs",
    horizon: ModelHorizon = 1,
    base: Base = "EUR",
    repair: Mode = "usual",
    kind: ReturnKind = "simple",
) -> Table:
    """DATA_CHECK's findings in the series that a book uses, each with its effect on the VaR, the weightiest first.

    var_otherwise is the VaR had that finding alone been treated the other way: left as it was, with no move on
    filled days; or mended, if it was kept. matters is 1 if the VaR or ES then changes by 5%, or by 25% for filled
    days. It is also 1 if the share of days filled, times the series' share of the risk, is over a half. A repair
    matters only if it leaves today's unit in doubt. A price-mismatch is a last price that is over 5%, and 4 daily
    standard deviations, from the position's column check.

    Example:
        BOOK_CHECK(positions, history, 0.99)[1, 5] = "var_otherwise"
    """
    checked, tail = Checked(positions, prices, base, repair, kind), tail_of(level)
    weighed = checked.weighed(method, tail, checked.portfolio.outlook(horizon).risk(method, tail).var)
    findings, history = [one.finding for one in weighed], checked.history
    return table(
        {
            "kind": [finding.kind for finding in findings],
            "series": [label_text((history.labels or [])[finding.column]) for finding in findings],
            "date": days_of(history, [finding.first for finding in findings]),
            "action": [finding.action for finding in findings],
            "var_otherwise": [one.var_otherwise for one in weighed],
            "matters": [float(one.matters) for one in weighed],
            "until": days_of(history, [finding.last for finding in findings]),
        }
    )

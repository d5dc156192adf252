"""The cells of released workbooks that now rightly differ, by sheet, row and column. Each entry gives its reason."""

_ONE_DAY = "rests on the one worst day of the recent ones, so ES is no more than VaR"
_HEDGED = (
    "correlations towards 1 help this hedged book: it loses 216,661 with them as they are, "
    'and 272,039 with "worst" in a column towards'
)
_RESCALED_VAR, _RESCALED_ES = 44301.609077, 63721.467895

CORRECTED = {
    # A figure that rests on one day now carries a warning.
    "0.1.0/methods-en.xlsx": {("Methods", 15, 4): "use with care", ("Workings", 12, 4): _ONE_DAY},
    "0.1.0/report-it.xlsm": {("Sintesi", 18, 8): "stima fragile", ("Calcoli", 12, 4): _ONE_DAY},
    "0.1.0/book-en.xlsx": {
        ("Risk", 16, 5): _ONE_DAY,
        ("Workings", 34, 6): _ONE_DAY,
        # Rescaling spread one factor's drift to the others.
        ("Risk", 18, 2): _RESCALED_VAR,
        ("Risk", 18, 3): _RESCALED_ES,
        ("Workings", 36, 2): _RESCALED_VAR,
        ("Workings", 36, 3): _RESCALED_ES,
        # A stress that helps the book now says so, in a last column.
        ("Workings", 40, 13): "note",
        ("Workings", 45, 13): _HEDGED,
    },
}

# The release itself moves these by up to 2e-5, on another processor or when the data change in their last bit.
_EVERY = range(1, 2**20)
NOISY = {
    # Rolling EGARCH fits, which stop on a kink of the likelihood.
    "0.1.0/report-it.xlsm": [("Calcoli", _EVERY, [13])],
    "0.1.0/edited-report-en.xlsx": [("Workings", _EVERY, [13])],
}

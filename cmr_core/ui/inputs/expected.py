"""What each scenario reads, in a sentence."""

_HISTORIES = "A column per occasion (1/0, yes/no, x/blank), histories such as 0110, or a row per capture"

EXPECTED = {
    "two-sample": "The columns marked, caught and recaptured, a row per group; or two-occasion histories.",
    "closed": f"{_HISTORIES}; or the totals caught and recaptured on each occasion.",
    "removal": "A row per pass, with its catch and, if it varied, its effort.",
    "lists": "A column per list (1/0, yes/no, x/blank) with a row per case or a count; or a row per "
    "record, with its id and list.",
    "open": f"{_HISTORIES}. A negative count means not released.",
    "species": "A list of counts, names with counts, a table of abundance and species, or sites by species.",
    "counts": "A column of counts with its zeros, or a row per site and a column per species.",
}

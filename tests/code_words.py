"""What counts as code in prose, in either language.

Symbols such as R_sa and p = 0.6 are no code. Nor are the user's own words: a file's name, or a
heading in quotation marks.
"""

import re

_OUTSIDE_QUOTES = r"(?![^“”「」]*[”」])"
_PATTERNS = {
    "snake_case": r"(?<![\w'./\\-])[a-z][a-z\d]*_\w+\b(?![\w-]*\.[a-zA-Z]{2})",
    "call": r"\b(?!(?:ln|log|exp|min|max)\()[a-z]\w+\((?!s\))",
    "argument": r"\b[a-z]\w*=",
    "key": r"\b[a-z]{3,} = |\b(?:to|under) files\b",
    "table": r"(?<!xlsx )(?<!xlsm )\[[a-z][a-z_.]*\]",
    "dict": r"[{}]",
    "class": r"\b(?!LibreOffice)(?:[A-Z][a-z]+){2,}\b",
    "name": r"(?<![\w./\\-])(?:ln[23]|lp3|gev|gumbel|kimura|hoshi|ekf|alpha|attrs|NaN)\b(?!\.\w)",
    "english_in_japanese": r"(?<![\w./\\-])[a-z]{4,} ?(?=[ぁ-ん])",
}
CODE = re.compile(f"(?:{'|'.join(_PATTERNS.values())}){_OUTSIDE_QUOTES}", re.ASCII)

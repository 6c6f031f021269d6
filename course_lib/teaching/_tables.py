"""Show a table with words and units in place of its code names."""

import re
from collections.abc import Hashable

import pandas as pd

from course_lib._base import words as _words
from course_lib._base.display import ShownAsTable, Table, as_table, show_time
from course_lib._base.errors import InputError
from course_lib.language import translate


def in_words(
    table: pd.DataFrame | pd.Series | ShownAsTable, /, **words: str
) -> pd.DataFrame | ShownAsTable:
    """A copy of a table to read, headed by words and units in the notebook's language.

    Parameters
    ----------
    table
        A DataFrame, a Series, or a result that shows as a table. It keeps its own names, so go
        on computing with it.
    words
        Words for names that the course does not know, or that mean something else here.

    Examples
    --------
    >>> table = pd.DataFrame({"rain_mm": [4.5], "depth": [1.2]})
    >>> in_words(table, depth="Depth (m)")
       Rain (mm)  Depth (m)
    0        4.5        1.2
    """

    def word(name: Hashable) -> Hashable:
        if isinstance(name, pd.Timestamp):
            return show_time(name)
        if not isinstance(name, str):
            return name
        lists = (_words.column_name, _words.distribution_name, _words.constant_name)
        known = (found for each in (*lists, _words.store_name) if (found := each(name)) != name)
        return words.get(name) or next(known, name)

    def line(cells: tuple[str, ...]) -> tuple[str, ...]:
        # A name is a whole cell, or stands alone in brackets. In a call it is there to be typed.
        alone = r"^\w+$|(?<= \()\w+(?=\))"
        return tuple(re.sub(alone, lambda name: str(word(name[0])), cell) for cell in cells)

    if isinstance(table, ShownAsTable):
        text = as_table(table)
        return Table(line(text.heading), [line(row) for row in text.rows], text.remarks)
    if isinstance(table, pd.Series):
        table = table.to_frame("" if table.name is None else table.name)
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            translate(
                "in_words was given a {kind}. Give it a DataFrame or a Series.",
                kind=type(table).__name__,
            )
        )
    marks = {name: {True: "✓", False: ""} for name in table.select_dtypes(bool)}
    shown = table.astype(dict.fromkeys(marks, object)).replace(marks)
    return shown.rename(index=word, columns=word).rename_axis(index=word, columns=word)

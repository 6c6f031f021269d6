"""From the files that engineers bring to a record: bytes → cells → layout → series → join.

unpack    Each file's bytes, out of any ZIP or gzip.
cells     The bytes as sheets of text.
layouts   Where a sheet keeps its times and values. Every layout gives the same `Table`.
series    A table's text as times and numbers, in the record's units.
join      The series of all files on one regular index.

A stage imports only those above it, and `notation`, which knows what the text of one cell means.
`record`, `gauges`, `maxima` and `gaugings` are the public calls.
"""

from collections.abc import Iterator
from dataclasses import replace

from course_lib.io._records.cells import sheets_of
from course_lib.io._records.layouts import tables_of
from course_lib.io._records.layouts.table import Table
from course_lib.io._records.options import NoTableError, Options
from course_lib.io._records.series import Series, series_of
from course_lib.io._records.unpack import unpack
from course_lib.io._sources import File


def read_series(file: File, options: Options) -> list[list[Series]]:
    """The series of a file, or of each file in an archive, ready for `join`."""
    return [
        [series for table in tables for series in series_of(table, options)]
        for tables in read_tables(file, options)
    ]


def read_tables(file: File, options: Options) -> Iterator[list[Table]]:
    """The tables of a file, or of each file in an archive."""
    members = unpack(file)
    options = replace(options, several_files=options.several_files or len(members) > 1)
    without_table = []
    for member in members:
        try:
            yield tables_of(sheets_of(member, options.encoding), options)
        except NoTableError as error:  # An archive may hold a read-me or a list of stations.
            without_table.append(error)
            options.passed_over.append(member.name)
    if len(without_table) == len(members):
        raise without_table[0]

"""Tables as dictionaries of columns, which pandas and its like take as they are."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

Table = dict[str, list[Any]]

# The columns of a campaign's outcomes that are no text.
NUMBERS = {"cycle": int, "output": int, "alarm": int, "wrong_ps": float}
SWITCHES = ("state", "words")


def cells(row: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A field inside a field is `outer.inner`, and the ends of an interval are `low` and `high`."""
    for key, value in row.items():
        name = prefix + key
        if isinstance(value, Mapping):
            yield from cells(value, f"{name}.")
        elif isinstance(value, list) and "interval" in name:
            yield from zip((f"{name}.low", f"{name}.high"), value, strict=True)
        else:
            yield name, value


def of_rows(rows: Sequence[Mapping[str, Any]]) -> Table:
    table: Table = {}
    for number, row in enumerate(rows):
        for name, value in cells(row):
            if name not in table:
                table[name] = [None] * len(rows)
            table[name][number] = value
    return table


def of_outcomes(path: str) -> Table:
    """The file that a campaign wrote for `--outcomes`."""
    with open(path, newline="", encoding="utf-8") as file:
        rows = csv.reader(file)
        table: Table = {name: [] for name in next(rows)}
        for row in rows:
            for (name, column), text in zip(table.items(), row, strict=True):
                if not text:
                    column.append(None)
                elif name in NUMBERS:
                    column.append(NUMBERS[name](text))
                else:
                    # An apostrophe guards a name against spreadsheets.
                    column.append(text == "yes" if name in SWITCHES else text.removeprefix("'"))
    return table

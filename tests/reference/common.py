"""Writes the reference tables that the tests read."""
import gzip
import pathlib


def pair(value):
    """A number as the two doubles of a double-double."""
    high = float(value)
    return f"{high!r}:{float(value - high)!r}"


def write(name, rows):
    """One row a line, with | between fields."""
    text = "".join("|".join(map(str, row)) + "\n" for row in rows)
    (pathlib.Path(__file__).parent / f"{name}.txt.gz").write_bytes(gzip.compress(text.encode(), mtime=0))

"""The tables that the commands print."""

from collections.abc import Sequence

from femshell.text import say


def text_table(titles: Sequence[str], rows: Sequence[Sequence[str]], words: int) -> str:
    """Align the first `words` columns left and the others right; drop empty ones."""
    said = [[say(cell) for cell in row] for row in (titles, *rows)]
    columns = [
        [(str.ljust if index < words else str.rjust)(cell, max(map(len, cells))) for cell in cells]
        for index, cells in enumerate(zip(*said, strict=True))
        if any(cells[1:])
    ]
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))

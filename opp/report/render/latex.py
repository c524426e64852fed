"""This module writes a table as LaTeX, which needs the packages booktabs and longtable."""

from collections.abc import Iterable

from opp.report.render.document import TextTable

_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    # At the start of a row, these two would be read as part of the line break before it.
    | {"[": "{[}", "*": "{*}"}
    | {"–": "--", "−": "$-$", "±": r"$\pm$", "×": r"$\times$"}
    | dict.fromkeys([*map(chr, range(32)), "\x7f"], " ")
)
_WRAP_FROM = 32


def to_latex(table: TextTable) -> str:
    r"""Return a table to `\input`, labelled `tab:NAME`.

    It is a float, which suits a page of two columns too, unless it may run over a page.
    """
    widths = [max(map(len, column)) for column in zip(table.header, *table.rows, strict=True)]
    columns = "".join(_column(table, at, width) for at, width in enumerate(widths))
    caption = rf"\caption{{{table.caption.translate(_ESCAPES)}}}\label{{tab:{table.name}}}"
    head = [r"\toprule", _row(title.translate(_ESCAPES) for title in table.header), r"\midrule"]
    body = [
        _row(_cell(table, row, column) for column in range(len(widths)))
        for row in range(len(table.rows))
    ]
    if table.is_long or max(widths) > _WRAP_FROM:
        start = [rf"\begin{{longtable}}{{{columns}}}", rf"{caption} \\", *head, r"\endfirsthead"]
        lines = [*start, *head, r"\endhead", *body, r"\bottomrule", r"\end{longtable}"]
    else:
        start = [r"\begin{table}", r"\centering\small", caption, rf"\begin{{tabular}}{{{columns}}}"]
        lines = [*start, *head, *body, r"\bottomrule", r"\end{tabular}", r"\end{table}"]
    return "\n".join(lines) + "\n"


def _column(table: TextTable, at: int, width: int) -> str:
    if at in table.numeric_columns:
        return "r"
    return r"p{0.25\linewidth}" if width > _WRAP_FROM else "l"


def _cell(table: TextTable, row: int, column: int) -> str:
    text = table.rows[row][column].translate(_ESCAPES)
    if column in table.numeric_columns and text.startswith("-") and not text.startswith("--"):
        text = f"$-${text[1:]}"
    return rf"\textbf{{{text}}}" if (row, column) in table.bold else text


def _row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"

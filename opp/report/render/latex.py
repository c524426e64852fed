"""Tables as LaTeX. They need the packages booktabs and longtable."""

from collections.abc import Sequence

from opp.report.render.document import TextTable

_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "–": "--"}
)
_WRAP_FROM = 32


def to_latex(table: TextTable) -> str:
    widths = [max(map(len, column)) for column in zip(table.header, *table.rows, strict=True)]
    columns = "".join(r"p{0.25\linewidth}" if width > _WRAP_FROM else "l" for width in widths)
    lines = [
        rf"\begin{{longtable}}{{{columns}}}",
        rf"\caption{{{table.caption.translate(_ESCAPES)}}} \\",
        r"\toprule",
        _row(table.header),
        r"\midrule",
        r"\endhead",
        *map(_row, table.rows),
        r"\bottomrule",
        r"\end{longtable}",
    ]
    return "\n".join(lines) + "\n"


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cell.translate(_ESCAPES) for cell in cells) + r" \\"

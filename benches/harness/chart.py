"""A chart of how much faster staircase is than one peer, system by system."""

import math
from collections.abc import Mapping, Sequence
from html import escape

from .model import Row

_PIXELS_A_DOUBLING = 70
_LINE = 15
_LEVEL = 330


def _bars(title: str, rows: Sequence[Row], peer: str, top: int) -> list[str]:
    parts = [f'<text x="8" y="{top + 11}" font-weight="bold">{escape(title)}</text>']
    for index, row in enumerate(rows, 1):
        ratio = row.peers[peer].seconds / next(iter(row.ours.values())).seconds
        y, end = top + index * _LINE, _LEVEL + _PIXELS_A_DOUBLING * math.log2(ratio)
        colour = "#2f7fd0" if ratio >= 1 else "#d98a1f"
        parts += [
            f'<text x="20" y="{y + 11}">{escape(row.case)}</text>',
            f'<path d="M{_LEVEL} {y + 7}H{end:.0f}" stroke="{colour}" stroke-width="10"/>',
            f'<text x="{max(end, _LEVEL) + 5:.0f}" y="{y + 11}">{ratio:.2f}</text>',
        ]
    return parts


def render(suites: Mapping[str, Sequence[Row]], peer: str) -> str:
    """An SVG of the peer's time over ours at the first thread count, on a logarithmic scale."""
    parts, top = [], 2 * _LINE
    for title, rows in suites.items():
        if compared := [row for row in rows if peer in row.peers and row.ours]:
            parts += _bars(title, compared, peer, top)
            top += (len(compared) + 2) * _LINE
    grid = "".join(
        f'<path d="M{x} 22V{top - _LINE}" stroke="#ddd"/><text x="{x - 6}" y="16">{2**k}x</text>'
        for k in range(4)
        for x in [_LEVEL + k * _PIXELS_A_DOUBLING]
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 620 {top}" width="620" '
        f'font-size="12" font-family="sans-serif"><rect width="620" height="{top}" fill="white"/>'
        f'<text x="8" y="16">Time of {escape(peer)} over ours</text>{grid}{"".join(parts)}</svg>\n'
    )

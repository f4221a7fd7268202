"""Horizontal bar charts as SVG, readable on light and dark pages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from xml.sax.saxutils import escape

WIDTH, LABELS, VALUES, ROW = 720, 220, 70, 24


@dataclass(frozen=True)
class Bar:
    label: str
    seconds: float
    ours: bool


def _text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{escape(words)}</text>'


def _panel(bars: Sequence[Bar], top: int) -> list[str]:
    """A bar over thrice as long as the next is cut, so that the others stay legible."""
    lengths = sorted(bar.seconds for bar in bars)
    cut = len(lengths) > 2 and lengths[-1] > 3 * lengths[-2]
    longest = 1.25 * lengths[-2] if cut else lengths[-1]
    parts = []
    for row, bar in enumerate(bars):
        y = top + row * ROW
        end = LABELS + (WIDTH - LABELS - VALUES) * min(bar.seconds / longest, 1)
        parts += [_text(LABELS - 8, y + 14, bar.label, 'text-anchor="end"'),
                  f'<rect x="{LABELS}" y="{y}" width="{end - LABELS:.1f}" height="18" '
                  f'fill="{"#1f6feb" if bar.ours else "#9aa4af"}"/>',
                  _text(end + 6, y + 14, f"{bar.seconds:.2f} s")]
        if bar.seconds > longest:
            parts.append(f'<path d="M{end - 30:.0f} {y + 20}l8 -22" stroke="#fff" '
                         'stroke-width="6"/>')
    return parts


def bar_chart(panels: Mapping[str, Sequence[Bar]], caption: str) -> str:
    """One titled panel after another, each with a scale of its own."""
    parts, y = [], 8
    for title, bars in panels.items():
        parts += [_text(12, y + 18, title, 'font-weight="bold"'), *_panel(bars, y + 30)]
        y += 38 + ROW * len(bars)
    parts.append(_text(12, y + 12, caption, 'font-size="11"'))
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {y + 24}" '
                      f'width="{WIDTH}" font-family="sans-serif" font-size="13" fill="#24292f">',
                      '<rect width="100%" height="100%" fill="#fff"/>', *parts, "</svg>\n"])

"""Horizontal bar charts and line charts as SVG, readable on light and dark pages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from xml.sax.saxutils import escape

WIDTH, LABELS, VALUES, ROW = 720, 220, 70, 24
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#24292f", "#9aa4af"]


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
    return _page(parts, y, caption)


def line_chart(title: str, ticks: Sequence[str], lines: Mapping[str, Mapping[str, float]],
               caption: str) -> str:
    """A line for each name, through its values at evenly spaced ticks."""
    left, right, top, bottom = 56, WIDTH - 190, 44, 344
    highest = 1.05 * max(value for line in lines.values() for value in line.values())
    step = next(step for step in (0.25, 0.5, 1, 2, 5, 10, 50) if highest / step < 10 or step == 50)
    xs = {tick: left + (right - left) * (i + 0.5) / len(ticks) for i, tick in enumerate(ticks)}

    def height(value: float) -> float:
        return bottom - (bottom - top) * value / highest

    parts = [_text(12, 26, title, 'font-weight="bold"')]
    for level in (i * step for i in range(int(highest / step) + 1)):
        parts += [f'<path d="M{left} {height(level):.1f}H{right}" stroke="#d8dee4"/>',
                  _text(left - 8, height(level) + 4, f"{level:g}", 'text-anchor="end"')]
    parts += [_text(x, bottom + 18, tick, 'text-anchor="middle"') for tick, x in xs.items()]
    for i, (name, line) in enumerate(lines.items()):
        colour, y = COLOURS[i % len(COLOURS)], top + 20 * i
        pen = f'stroke="{colour}" stroke-width="2" stroke-dasharray="6 {3 * (i // len(COLOURS))}"'
        spots = [(xs[tick], height(line[tick])) for tick in ticks]
        path = " ".join(f"{x:.1f},{y:.1f}" for x, y in spots)
        parts += [f'<polyline points="{path}" fill="none" {pen}/>',
                  *(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" fill="{colour}"/>' for x, y in spots),
                  f'<path d="M{right + 16} {y}h24" {pen}/>', _text(right + 46, y + 4, name)]
    return _page(parts, bottom + 30, caption)


def _page(parts: list[str], y: int, caption: str) -> str:
    parts.append(_text(12, y + 12, caption, 'font-size="11"'))
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {y + 24}" '
                      f'width="{WIDTH}" font-family="sans-serif" font-size="13" fill="#24292f">',
                      '<rect width="100%" height="100%" fill="#fff"/>', *parts, "</svg>\n"])

"""Time against size, on logarithmic axes, as SVG."""

import math
from html import escape

Curves = dict[str, list[tuple[float, float]]]

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7")
PANEL_WIDTH, PANEL_HEIGHT, COLUMNS = 340, 250, 3
LEFT, RIGHT, TOP, BOTTOM = 60, 270, 35, 205


def _decades(values: list[float]) -> range:
    low = math.floor(math.log10(min(values)))
    return range(low, max(math.ceil(math.log10(max(values))), low + 1) + 1)


def _place(value: float, decades: range, start: int, end: int) -> float:
    return round(start + (math.log10(value) - decades[0]) / (len(decades) - 1) * (end - start), 1)


def _text(x: float, y: float, words: str, anchor: str, colour: str = "#222") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}">{escape(words)}</text>'


def _panel(title: str, unit: str, curves: Curves) -> list[str]:
    points = [point for curve in curves.values() for point in curve]
    sizes, times = _decades([x for x, _ in points]), _decades([y for _, y in points])
    parts = [
        _text(LEFT, 20, title, "start"),
        _text((LEFT + RIGHT) / 2, BOTTOM + 34, unit, "middle"),
    ]
    for power in sizes:
        x = _place(10**power, sizes, LEFT, RIGHT)
        parts.append(f'<path d="M{x} {TOP}V{BOTTOM}" stroke="#ddd"/>')
        parts.append(_text(x, BOTTOM + 16, f"{10**power:,}", "middle"))
    for power in times:
        y = _place(10**power, times, BOTTOM, TOP)
        parts.append(f'<path d="M{LEFT} {y}H{RIGHT}" stroke="#ddd"/>')
        label = f"{10**power:g} s" if power >= 0 else f"{10.0 ** (power + 3):g} ms"
        parts.append(_text(LEFT - 6, y + 4, label, "end"))
    for number, (name, curve) in enumerate(curves.items()):
        colour = COLOURS[number % len(COLOURS)]
        places = [(_place(x, sizes, LEFT, RIGHT), _place(y, times, BOTTOM, TOP)) for x, y in curve]
        line = " ".join(f"{x},{y}" for x, y in places)
        parts.append(f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts += [f'<circle cx="{x}" cy="{y}" r="3" fill="{colour}"/>' for x, y in places]
        parts.append(_text(RIGHT + 10, TOP + 10 + 16 * number, name, "start", colour))
    return parts


def draw(panels: list[tuple[str, str, Curves]]) -> str:
    """Each panel has a title, what its sizes count, and a curve of seconds for each name."""
    panels = [panel for panel in panels if any(panel[2].values())]
    width, height = COLUMNS * PANEL_WIDTH, math.ceil(len(panels) / COLUMNS) * PANEL_HEIGHT
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        'font-family="sans-serif" font-size="12">',
        f'<rect width="{width}" height="{height}" fill="white"/>',
    ]
    for number, panel in enumerate(panels):
        row, column = divmod(number, COLUMNS)
        parts.append(f'<g transform="translate({column * PANEL_WIDTH} {row * PANEL_HEIGHT})">')
        parts += [*_panel(*panel), "</g>"]
    return "\n".join([*parts, "</svg>\n"])

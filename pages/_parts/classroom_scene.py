"""The bowl and the box, as SVG. They are drawn only from what the players have seen.

The heap on top always has the same beans in the same places, so counting them tells nothing.
"""

import math
from collections.abc import Sequence

import numpy as np
import streamlit as st

from cmr_core.teaching.bowl import Scoop, Seen, Step

WIDTH = 460
BLUE, ORANGE, GREEN = "#2E8FCC", "#E8710A", "#009E73"
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_TRAY = (362, 128)
_STICKS_SHOWN = 100
_STYLE = f"""<style>
.st-key-lab-prompt p {{ font-size: 1.25rem; line-height: 1.3 }}
@media (max-width: 640px) {{ .st-key-lab-prompt p {{ font-size: 1.05rem; min-height: 3.9em }} }}
.lab-scene {{ display: block; width: 100%; max-height: max(340px, 100vh - 370px); margin: auto }}
.lab-scene text {{ fill: currentColor; font-size: 17px; text-anchor: middle }}
.lab-scene .bean {{ fill: #F0DFB8; stroke: #8A6D3B; stroke-width: .8; transition: fill .5s var(--wait) }}
.lab-scene .bean.marked {{ fill: {ORANGE}; stroke: #5C2A00 }}
.lab-scene .out {{ animation: lab-out .6s var(--wait) ease-out backwards }}
.lab-scene .back {{ animation: lab-back .5s var(--wait) ease-in forwards }}
.lab-scene .shake {{ animation: lab-shake .3s 1.1s 4; transform-origin: 135px 230px }}
.lab-scene .lid {{ animation: lab-lid .3s .8s backwards }}
.lab-scene .moves {{ transition: d 1s .3s, opacity 1s .3s }}
.lab-scene .appears {{ animation: lab-appear .6s .5s backwards }}
@keyframes lab-out {{ from {{ transform: translate(var(--x), var(--y)); opacity: 0 }} }}
@keyframes lab-back {{ to {{ transform: translate(var(--x), var(--y)); opacity: 0 }} }}
@keyframes lab-shake {{ 25% {{ transform: rotate(4deg) }} 75% {{ transform: rotate(-4deg) }} }}
@keyframes lab-lid {{ from {{ transform: translateY(-50px); opacity: 0 }} }}
@keyframes lab-appear {{ from {{ opacity: 0 }} }}
@media (prefers-reduced-motion: reduce) {{
  .lab-scene * {{ animation-duration: 0s !important; animation-delay: 0s !important }}
  .lab-scene * {{ transition: none !important }}
}}
</style>"""


def add_scene_style() -> None:
    st.html(_STYLE)


def show_prompt(markdown: str) -> None:
    """The one sentence to read aloud, large enough for the back row."""
    st.container(key="lab-prompt").markdown(markdown)


def show_svg(description: str, parts: Sequence[str], height: int = 300) -> None:
    """Unescaped, so never with a user's text. Markdown keeps its elements between runs, so they can move."""
    tag = f'<svg class="lab-scene" viewBox="0 0 {WIDTH} {height}" role="img" aria-label="{description}">'
    st.markdown(f"<div>{tag}{''.join(parts)}</svg></div>", unsafe_allow_html=True)


def text(x: float, y: float, words: object, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" style="{style}">{words}</text>'


def show_bowl(seen: Seen) -> None:
    mixing = seen.step in (Step.MIXED, Step.MIXED_TWICE)
    latest = seen.scoops[-1] if seen.scoops else Scoop(0, 0, 0)
    marked = latest.caught if mixing or seen.step == Step.MARKED else latest.recaptured
    # The heap mirrors the latest scoop: its real share of marks would give the number away.
    heap = _lid() if mixing else _heap(latest.recaptured / max(latest.caught, 1))
    bowl = (
        '<path d="M13 128 C13 215 70 246 95 250 v10 h80 v-10 C200 246 257 215 257 128 Z" fill="#0B6AA6"/>'
        '<rect x="8" y="122" width="254" height="12" rx="6" fill="#56B4E9"/>'
    )
    beans = [
        _tray_bean(i, latest.caught, i < marked, "back" if mixing else "out") for i in range(latest.caught)
    ]
    marked_inside = seen.distinct if mixing else latest.marked_before - latest.recaptured
    on_tray = "" if mixing or not seen.scoops else f"{latest.caught} scooped, {marked} marked"
    parts = [
        f'<circle cx="{_TRAY[0]}" cy="{_TRAY[1]}" r="92" fill="currentColor" fill-opacity=".07" '
        'stroke="currentColor" stroke-opacity=".3" stroke-width="2"/>',
        f'<g class="{"shake" if mixing else ""}"><g>{heap}</g>{bowl}{_number(135, 208, seen.size)}</g>',
        text(135, 286, f"{marked_inside} marked, mixed in" if mixing else ""),
        text(_TRAY[0], 248, on_tray, "font-weight:600"),
        f"<g>{''.join(beans)}</g>",
    ]
    show_svg(f"A bowl of beans and a tray. {on_tray}", parts)


def show_box(marks: Sequence[bool], size: int | None) -> None:
    """The box, and the latest draws in rows beside it."""
    tilts = np.random.default_rng(0).uniform(-14, 14, 44)
    parts = [
        *(_stick(32 + 3.3 * i, 62 + 9 * (i * 7 % 3), 90, tilt, False) for i, tilt in enumerate(tilts)),
        '<rect x="18" y="112" width="172" height="148" rx="10" fill="#0B6AA6"/>',
        _number(104, 206, size),
    ]
    shown = marks[-_STICKS_SHOWN:]
    sticks = [_stick(226 + 11.5 * (i % 20), 36 + 45 * (i // 20), 36, 8, m) for i, m in enumerate(shown)]
    tally = f"{len(marks):,} drawn, {sum(marks)} marked"
    parts += [
        text(335, 22, f"The latest {_STICKS_SHOWN}" if len(marks) > _STICKS_SHOWN else "", "opacity:.7"),
        text(335, 286, tally, "font-weight:600"),
        f"<g>{''.join(sticks)}</g>",
    ]
    show_svg(f"A box of toothpicks. {tally}", parts)


def _number(x: float, y: float, size: int | None) -> str:
    return text(x, y, "?" if size is None else size, "font-size:58px;font-weight:700;fill:#fff")


def _bean(x: float, y: float, index: int, marked: bool, scale: float = 1) -> str:
    """A marked bean also has a dot, for those who cannot tell the colours apart."""
    place = f"translate({x:.1f} {y:.1f}) rotate({index * 67 % 180}) scale({scale:.2f})"
    shape = f'<ellipse class="bean{" marked" * marked}" rx="8.5" ry="5.8"/>'
    return f'<g transform="{place}">{shape}<circle r="{2 * marked}" fill="#3A1A00"/></g>'


def _heap(marked_share: float) -> str:
    rng = np.random.default_rng(0)
    places = [
        (135 + 14.5 * (i - (count - 1) / 2) + rng.normal(0, 1.5), 74 + 9.5 * row + rng.normal(0, 1.5))
        for row, count in enumerate((4, 8, 11, 13, 15, 16))
        for i in range(count)
    ]
    marked = rng.permutation(len(places)) < round(marked_share * len(places))
    return "".join(_bean(x, y, i, bool(marked[i])) for i, (x, y) in enumerate(places))


def _lid() -> str:
    return (
        '<g class="lid"><circle cx="135" cy="58" r="11" fill="#56B4E9"/>'
        '<path d="M16 123 C40 45 230 45 254 123 Z" fill="#0B6AA6"/>'
        f"{text(135, 106, 'No peeking', 'fill:#fff')}</g>"
    )


def _tray_bean(index: int, count: int, marked: bool, motion: str) -> str:
    """Laid out like a sunflower, the marked ones in the middle, where they are easy to count."""
    spacing = min(10.5, 82 / math.sqrt(count))
    radius, angle = spacing * math.sqrt(index + 0.5), index * _GOLDEN_ANGLE
    x, y = _TRAY[0] + radius * math.cos(angle), _TRAY[1] + radius * math.sin(angle)
    style = f"--x:{135 - x:.0f}px;--y:{100 - y:.0f}px;--wait:{0.4 * index / count:.2f}s"
    return f'<g class="{motion}" style="{style}">{_bean(x, y, index, marked, spacing / 10)}</g>'


def _stick(x: float, y: float, length: float, tilt: float, marked: bool) -> str:
    place = f"translate({x:.1f} {y:.1f}) rotate({tilt:.0f} 0 {length / 2})"
    shape = f'<rect class="bean{" marked" * marked}" x="-2.5" width="5" height="{length}" rx="2.5"/>'
    return f'<g transform="{place}">{shape}<circle r="{4 * marked}" fill="{ORANGE}"/></g>'

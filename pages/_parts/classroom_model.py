"""How the model is built: its graph, three stories with one likelihood, and how to simulate it."""

import numpy as np
import streamlit as st

import cmr_core as cmr
from cmr_core.teaching.bowl import Bowl
from cmr_core.teaching.model import invert_binomial, likelihoods, likely_sizes
from cmr_core.ui.draw import show
from pages._parts.classroom_scene import BLUE, show_prompt, show_svg, text

_EXAMPLE = cmr.TwoSample(99, 118, 62)
_NODES = {"N": (150, 60), "p": (310, 60), "M": (70, 200), "R": (230, 200), "U": (390, 200)}
_LABELS = (
    (130, 22, "beans in the bowl"),
    (330, 22, "chance of being scooped"),
    (48, 250, "first scoop"),
    (230, 246, "second, marked"),
    (392, 268, "second, unmarked"),
)
_ARROWS = ("NM", "pM", "MR", "pR", "NU", "pU")
_ARROW_STYLE = 'fill="none" stroke="currentColor" stroke-width="1.8" marker-end="url(#lab-head)"'
_RADIUS = 26
_STORIES = {
    "Sequential binomial": (
        "Scoop once; then scoop the marked and the unmarked.",
        r"\text{Bin}(M \mid N, p) \times {\text{Bin}(R \mid M, p)} \times {\text{Bin}(U \mid N - M, p)}",
    ),
    "Multinomial": (
        "Each bean is scooped twice, first only, second only or never.",
        r"\text{Mult}\big(R, M - R, U, \text{rest} \mid N;\ p^2, pq, qp, q^2\big)",
    ),
    "Hypergeometric": (
        "Take two scoops, of M and C = R + U; then ask how they overlap.",
        r"\text{Bin}(M \mid N, p) \times {\text{Bin}(C \mid N, p)} \times {\text{Hyp}(R \mid N, M, C)}",
    ),
}
_TRIALS = 20


def how_it_is_built() -> None:
    parts = {"1. The graph": _graph, "2. One likelihood": _one_likelihood, "3. Simulating it": _inversion}
    part = st.segmented_control(
        "Part",
        list(parts),
        default=next(iter(parts)),
        required=True,
        key="model_part",
        label_visibility="collapsed",
        persist_state="session",
    )
    parts[part]()


def _graph() -> None:
    show_prompt("**We see the shaded counts, and want the two at the top.** Arrows run from cause to effect.")
    left, right = st.columns(2, gap="medium", vertical_alignment="center")
    head = '<marker id="lab-head" viewBox="0 0 8 8" refX="7" refY="4" orient="auto" markerWidth="6" '
    head += 'markerHeight="6"><path d="M0 0 L8 4 L0 8 Z" fill="currentColor"/></marker>'
    around = f'<path d="M84 222 Q230 330 376 222" {_ARROW_STYLE}/>'
    with left:
        parts = [head, around, *map(_arrow, _ARROWS), *map(_node, _NODES)]
        parts += [text(*label, "font-size:15px") for label in _LABELS]
        show_svg("N and p lead to M; M and p to R; N, M and p to U", parts)
    with right:
        st.latex(
            r"\begin{aligned} M &\sim \text{Binomial}(N, p) \\ R &\sim \text{Binomial}(M, p) \\"
            r"U &\sim \text{Binomial}(N - M, p) \end{aligned}"
        )
        st.markdown(
            "Every bean has the same chance *p* in each scoop, marked or not. No bean comes or goes, "
            "and no mark rubs off. Simulation follows the arrows; estimation runs against them."
        )


def _arrow(ends: str) -> str:
    start, end = (np.array(_NODES[name], float) for name in ends)
    gap = (end - start) * (_RADIUS + 2) / np.linalg.norm(end - start)
    (x1, y1), (x2, y2) = start + gap, end - gap
    return f'<path d="M{x1:.0f} {y1:.0f} L{x2:.0f} {y2:.0f}" {_ARROW_STYLE}/>'


def _node(name: str) -> str:
    (x, y), observed = _NODES[name], name in "MRU"
    circle = f'<circle cx="{x}" cy="{y}" r="{_RADIUS}" fill="{BLUE}" fill-opacity="{0.4 * observed}" '
    letter = text(x, y + 8, name, "font-size:24px;font-style:italic")
    return f'{circle}stroke="currentColor" stroke-width="1.8"/>{letter}'


def _one_likelihood() -> None:
    played = st.session_state.get("bowl", Bowl()).seen().samples
    data = played[0] if played else _EXAMPLE
    headline = st.container()
    left, right = st.columns(2, gap="medium")
    with left:
        for name, (story, formula) in _STORIES.items():
            st.markdown(f"**{name}.** {story}  \n${formula}$")
        suggested = round(float(np.clip(data.recaptured / data.marked, 0.05, 0.95)), 2)
        p = st.slider("Chance of being scooped, p = 1 − q", 0.05, 0.95, suggested, 0.01)
    sizes = likely_sizes(data, p)
    found = likelihoods(data, sizes, p)
    places = int(-np.log10(max(found.largest_difference, np.finfo(float).eps)))
    with headline:
        show_prompt(f"**Three stories, one curve.** Computed separately, they agree to {places} decimals.")
    heights = [curve / np.max(found) for curve in found]
    names = list(_STORIES)
    layers = [
        cmr.Layer("area", sizes, heights[0], names[0]),
        cmr.Layer("line", sizes, heights[1], names[1], dashed=True),
        cmr.Layer("points", sizes[::3], heights[2][::3], names[2]),
    ]
    counts = f"M = {data.marked}, R = {data.recaptured}, U = {data.caught - data.recaptured}"
    caption = f"{'Your scoops' if played else 'An example'}: {counts}."
    with right:
        show(cmr.Plot("", "Beans in the bowl, N", "Likelihood, relative to its peak", layers, caption))


def _inversion() -> None:
    headline = st.container()
    with st.container(horizontal=True, gap="large"):
        count = st.select_slider(
            "Draws", [1, 2, 3, 4, 5, 10, 30, 100, 1000, 10_000], 100, format_func="{:,}".format
        )
        p = st.slider(f"p, with {_TRIALS} beans", 0.05, 0.95, 0.3, 0.05)
    drawn = invert_binomial(_TRIALS, p, count, seed=1)
    uniform, latest = drawn.uniforms[-1], drawn.draws[-1]
    with headline:
        show_prompt(
            f"**Pick a height at random, and walk right to the staircase.** The last was {uniform:.2f}: "
            f"it gives {latest} beans."
        )
    counts = np.arange(_TRIALS + 1)
    stairs = cmr.Layer("line", counts.repeat(2), np.r_[0, drawn.cumulative.repeat(2)[:-1]], "Binomial CDF")
    walk = cmr.Layer("line", [0, latest, latest], [uniform, uniform, 0], "The last draw", dashed=True)
    bars = cmr.Layer("bars", counts, drawn.frequencies, "Drawn")
    theory = cmr.Layer("points", counts, drawn.probabilities, "Theory")
    left, right = st.columns(2, gap="medium")
    with left:
        show(
            cmr.Plot("", "Beans scooped", "Chance of at most this many", [stairs, walk], y_range=(0, 1)),
            height=200,
        )
    with right:
        show(cmr.Plot("", "Beans scooped", "Share of draws", [bars, theory]), height=200)

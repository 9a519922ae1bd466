"""A widget for any declared option."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from cmr_core.errors import OptionError
from cmr_core.options import Option

from .draw import literal

_DEFAULT = object()
_AUTOMATIC = "Automatic"
# A browser's numbers are exact only up to here.
_LARGEST = 2**53 - 1


def as_text(value: Any) -> str:
    """The form that `Option.check` reads back."""
    if isinstance(value, tuple | list):
        return ",".join(map(as_text, value)) or "none"
    if isinstance(value, bool):
        return str(value).lower()
    return (
        "auto"
        if value is None
        else repr(value).removesuffix(".0")
        if isinstance(value, float)
        else str(value)
    )


def option_widget(
    option: Option, key: str, value: Any = _DEFAULT, on_change: Callable[[Any], None] | None = None
) -> Any:
    """The option's checked value. A bad entry gets an error and stays on screen, and `value` is returned.

    The widget starts at `value` and follows it when it changes. `on_change` gets each valid entry.
    """
    value = option.default if value is _DEFAULT else value
    state, typed = st.session_state, option.is_list or (option.kind is str and option.choices is None)
    if key not in state or state.get(f"{key} follows", value) != value:
        state[key] = _shown(option, value, typed)
    state[f"{key} follows"] = value

    def entered() -> Any:
        entry = state[key]
        if entry is None or (entry == _AUTOMATIC and option.choices is not None):
            return option.default
        return option.check(entry)

    def changed() -> None:
        try:
            checked = entered()
        except OptionError:
            return
        if on_change:
            on_change(checked)

    _draw(option, typed, {"key": key, "help": literal(option.help) or None, "on_change": changed})
    try:
        return entered()
    except OptionError as error:
        st.error(literal(error))
        return value


def _shown(option: Option, value: Any, typed: bool) -> Any:
    if typed:
        return "" if value is None else as_text(value).replace(",", ", ") if option.is_list else value
    if value is None and (option.choices is not None or option.kind is bool):
        return _AUTOMATIC if option.choices is not None else None
    return min(value, _LARGEST) if option.kind is int and value is not None else value


def _draw(option: Option, typed: bool, common: dict[str, Any]) -> None:
    label = literal(option.label)
    empty = _AUTOMATIC if option.default is None else as_text(option.default)
    if typed:
        st.text_input(label, placeholder=empty, **common)
    elif option.choices is not None:
        choices = [_AUTOMATIC] * (option.default is None) + list(option.choices)
        st.selectbox(
            label, choices, format_func=lambda c: c if c == _AUTOMATIC else option.choice_label(c), **common
        )
    elif option.kind is bool and option.default is None:
        st.selectbox(
            label, [True, False], None, lambda yes: "Yes" if yes else "No", placeholder=empty, **common
        )
    elif option.kind is bool:
        st.checkbox(label, **common)
    else:
        # No bounds on the widget: it would silently keep the old value, where the option explains itself.
        share = option.kind is float and (option.high or option.below or 2) <= 1
        step, digits = (1, "%d") if option.kind is int else (0.05 if share else 0.5, "%g")
        st.number_input(label, value=None, step=step, format=digits, placeholder=empty, **common)

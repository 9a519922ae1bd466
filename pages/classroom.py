"""Mark and recapture without beans: two games, the whole class's counts, and the model behind them."""

from cmr_core.ui.draw import lazy_tabs, page_heading
from pages._parts.classroom_bowl import bowl_game
from pages._parts.classroom_groups import whole_class
from pages._parts.classroom_model import how_it_is_built
from pages._parts.classroom_scene import add_scene_style
from pages._parts.classroom_toothpicks import toothpick_game

VIEWS = {
    "The bowl": bowl_game,
    "Toothpicks": toothpick_game,
    "Whole class": whole_class,
    "How the model is built": how_it_is_built,
}

add_scene_style()
page_heading("Classroom", "Count what you cannot see. No beans needed.")
lazy_tabs(VIEWS, "classroom:tab")

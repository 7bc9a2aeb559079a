"""Each recipe is a profile that loads."""

import pytest

from bcihub.store.profiles import load_profile
from plugin_packages import code_blocks
from simulated import write_profile
from support import ROOT

RECIPES = code_blocks(ROOT / "docs/reference/recipes.md", "yaml")


@pytest.mark.parametrize("recipe", RECIPES, ids=range(len(RECIPES)))
def test_a_recipe_loads_and_maps_its_device(recipe, tmp_path):
    profile = load_profile(write_profile(tmp_path, recipe))
    assert {route.target for route in profile.routes} - {"hub"} == set(profile.actuators)

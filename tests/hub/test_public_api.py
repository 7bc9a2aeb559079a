"""Pins all that others build on. After a deliberate change: python tests/hub/test_public_api.py"""

import ast
import importlib
import inspect
from pathlib import Path

import typer

from bcihub.cli.main import build

LISTING = Path(__file__).with_name("public_api.txt")
MODULES = ("bcihub", "bcihub.api", "bcihub.api.draw", "bcihub.dsp", "bcihub.testing")
# These classes belong to the host, and only these members are promised.
ONLY = {"Profile": ("folder", "pilot"), "Model": ("path",)}


def outline(node, indent=""):
    """A definition without its bodies. From the source, so it is alike on every Python."""
    marks = [f"{indent}@{ast.unparse(each)}" for each in getattr(node, "decorator_list", ())]
    if isinstance(node, ast.FunctionDef):
        returns = ast.unparse(node.returns)
        return [*marks, f"{indent}def {node.name}({ast.unparse(node.args)}) -> {returns}"]
    if not isinstance(node, ast.ClassDef):
        return [indent + ast.unparse(node)]
    bases = ", ".join(map(ast.unparse, node.bases))
    lines = [*marks, f"{indent}class {node.name}{f'({bases})' if bases else ''}"]
    for member in node.body:
        name = name_of(member)
        public = name == "__init__" or (name and not name.startswith("_"))
        if public and name in ONLY.get(node.name, [name]):
            lines += outline(member, indent + "    ")
    return lines


def name_of(node):
    if isinstance(node, ast.Assign | ast.AnnAssign):
        return ast.unparse(node.target if isinstance(node, ast.AnnAssign) else node.targets[0])
    return getattr(node, "name", None)


def module_lines(module):
    for name in sorted(module.__all__):
        value = getattr(module, name)
        if inspect.isclass(value) or inspect.isfunction(value):
            yield from outline(ast.parse(inspect.getsource(value)).body[0])
        else:
            yield f"{name} = {value}" if isinstance(value, int | tuple) else name


def command_lines(command, words):
    if hasattr(command, "commands"):
        for name, each in sorted(command.commands.items()):
            yield from command_lines(each, [*words, name])
        return
    for each in command.params:
        if each.param_type_name == "argument":
            word = (each.metavar or each.name.upper()).strip("[]")
        else:
            word = "/".join(each.opts + each.secondary_opts) + ("" if each.is_flag else " VALUE")
        words = [*words, word if each.required else f"[{word}]"]
    yield " ".join(words)


def listing():
    sections = {name: module_lines(importlib.import_module(name)) for name in MODULES}
    sections["The command line"] = command_lines(typer.main.get_command(build()), ["bcihub"])
    return "\n".join("\n".join([f"# {title}", *lines, ""]) for title, lines in sections.items())


def test_the_public_surface_is_as_listed():
    assert listing().splitlines() == LISTING.read_text("utf-8").splitlines(), __doc__


if __name__ == "__main__":
    LISTING.write_text(listing(), "utf-8")

"""All that a user's program can name. Run with a release's Python, it prints that release's."""

import inspect
import json
import sys
from pathlib import Path

import click
import yaml
from gnuradio import wiretap
from gnuradio.wiretap import cli


def _parameters(function):
    """Each as text: `*name` is keyword-only, and `name=` has a default that is not plain data."""
    shown = []
    for each in inspect.signature(function).parameters.values():
        mark = {each.KEYWORD_ONLY: "*", each.VAR_POSITIONAL: "...", each.VAR_KEYWORD: "**"}
        plain = isinstance(each.default, str | int | float | tuple | None)
        default = "" if each.default is each.empty else f"={each.default!r}" if plain else "="
        shown.append(mark.get(each.kind, "") + each.name + default)
    return shown


def _members(thing):
    if inspect.ismodule(thing):
        own = (n for n, v in vars(thing).items() if getattr(v, "__module__", "") == thing.__name__)
        return sorted(name for name in own if not name.startswith("_"))
    bases = getattr(thing, "__mro__", ())
    ours = [base for base in bases if base.__module__.startswith("gnuradio.wiretap")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in names if not name.startswith("_"))


def python():
    found = {}
    for name in wiretap.__all__:
        thing = getattr(wiretap, name)
        plain = thing is wiretap.InputError or inspect.ismodule(thing)
        found[name] = None if plain else _parameters(thing)
        for member in _members(thing):
            value = getattr(thing, member, None)
            is_method = inspect.isfunction(value) or inspect.ismethod(value)
            found[f"{name}.{member}"] = _parameters(value) if is_method else None
    return found


def commands(command=cli._group, path="gr-wiretap"):
    context = click.Context(command)
    options = {}
    for each in command.params:
        default = each.default if isinstance(each.default, str | int | float) else None
        for flag in (*each.opts, *each.secondary_opts):
            options[flag] = [default or None, each.required, each.multiple]
    found = {path: options}
    for name in command.list_commands(context) if isinstance(command, click.Group) else ():
        found |= commands(command.get_command(context, name), f"{path} {name}")
    return found


def companion(folder):
    found = {}
    for path in sorted(folder.glob("*.block.yml")):
        block = yaml.safe_load(path.read_text())
        parameters = block.get("parameters", [])
        found[block["id"]] = {
            "defaults": {each["id"]: each.get("default") for each in parameters},
            "options": {each["id"]: each["options"] for each in parameters if "options" in each},
            **{
                side: [[p.get("domain"), p.get("id") or p["dtype"]] for p in block.get(side, [])]
                for side in ("inputs", "outputs")
            },
        }
    return found


if __name__ == "__main__":
    parts = {"python": python(), "commands": commands(), "grc": companion(Path(sys.argv[1]))}
    sections = (
        f'"{name}": {{\n' + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in part.items()) + "\n}"
        for name, part in parts.items()
    )
    print("{" + ",\n".join(sections) + "}")

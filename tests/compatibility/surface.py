"""The public surface of the gapindex that is imported, as plain data. Run it on a release to keep that as a fixture."""

import inspect
import json

import click

import gapindex
import gapindex.cli
import gapindex.codes

_OPERATORS = {
    f"__{name}__"
    for name in "len iter reversed contains getitem and or xor sub invert le lt ge gt array enter exit".split()  # noqa: SIM905
}


def parameters(function):
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:
        return None
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in found
        if each.name != "self"
    ]


def members(kind):
    names = [name for name in dir(kind) if name[0] != "_" or name in _OPERATORS]
    found = {name: getattr(kind, name) for name in names if not hasattr(Exception, name)}
    return {name: parameters(member) if callable(member) else None for name, member in found.items()}


def describe(thing):
    if not isinstance(thing, type):
        return {"parameters": parameters(thing) if callable(thing) else None}
    return {
        "parameters": None if thing is gapindex.Index else parameters(thing),  # `open` makes an Index
        "bases": [base.__name__ for base in thing.__mro__[1:] if base.__module__ == "builtins" or is_public(base)],
        "members": members(thing),
    }


def is_public(kind):
    return kind.__name__ in {*gapindex.__all__, *gapindex.codes.__all__}


def flags(command):
    return {
        spelling: {
            "takes_value": not each.is_flag,
            "multiple": each.multiple,
            "choices": list(getattr(each.type, "choices", ())),
        }
        for each in command.params
        if isinstance(each, click.Option)
        for spelling in each.opts
    }


def arguments(command):
    return [each.nargs for each in command.params if isinstance(each, click.Argument)]


def surface():
    group = gapindex.cli.commands
    commands = {name: group.get_command(None, name) for name in group.list_commands(None)}
    modules = gapindex, gapindex.codes
    return {
        "names": {f"{m.__name__}.{name}": describe(getattr(m, name)) for m in modules for name in m.__all__},
        "commands": {name: {"arguments": arguments(each), "flags": flags(each)} for name, each in commands.items()},
    }


if __name__ == "__main__":
    found = surface()
    parts = (
        ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in found[part].items()) for part in found
    )
    print('{{"names": {{\n{}\n}}, "commands": {{\n{}\n}}}}'.format(*parts))

"""What a caller may pass: to a Python function, and on the command line."""

import inspect

import click

SIGNATURE = "(signature)"
USAGE = "(usage)"


def signature_of(function):
    """The parameters by place, by name, and those that must be given."""
    parameters = inspect.signature(function).parameters.values()
    named = [
        each for each in parameters if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]
    return {
        SIGNATURE: {
            "positional": [each.name for each in named if each.kind != each.KEYWORD_ONLY],
            "keywords": sorted(each.name for each in named if each.kind != each.POSITIONAL_ONLY),
            "required": sorted(each.name for each in named if each.default is each.empty),
        }
    }


def commands_of(command, path="s2g"):
    """A click command and all below it, by the words that call each."""
    found = {path: command}
    for name, child in getattr(command, "commands", {}).items():
        found |= commands_of(child, f"{path} {name}")
    return found


def usage_of(command):
    """The options of a command in every spelling, and how many arguments it takes."""
    options = [each for each in command.params if isinstance(each, click.Option)]
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    counts = [each.nargs for each in arguments]
    usage = {
        "fewest": sum(abs(each.nargs) for each in arguments if each.required),
        "most": None if -1 in counts else sum(counts),
        "required": sorted(max(each.opts, key=len) for each in options if each.required),
    }
    flags = {flag: _ways(each) for each in options for flag in each.opts + each.secondary_opts}
    flags |= dict.fromkeys(command.context_settings.get("help_option_names", ()))
    return {USAGE: usage} | flags


def _ways(option):
    """The ways in which an option may be given."""
    ways = ["alone"] if option.is_flag else ["with a value"]
    if not option.is_flag and isinstance(option.flag_value, str):
        ways.append("alone")
    if option.multiple:
        ways.append("repeated")
    ways += [f"as {choice}" for choice in getattr(option.type, "choices", ())]
    return dict.fromkeys(ways)

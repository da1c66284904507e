"""How a surface falls short of a pinned one.

A surface is a tree of dicts. A leaf is the name of a type, or None where only the name counts.
"""

from compatibility.signatures import SIGNATURE, USAGE


def breaks(pinned, current, path=()):
    """One line for each change that could stop a program written against `pinned`."""
    where = " > ".join(path)
    if pinned is None:
        return []
    if not isinstance(pinned, dict):
        return [] if current in (pinned, None) else [f"{where}: was {pinned}, is {current}"]
    found, current = [], current if isinstance(current, dict) else {}
    for name, old in pinned.items():
        if name not in current:
            found.append(f"{where}: {name} is gone")
        elif name == SIGNATURE:
            found += [f"{where}: {line}" for line in _signature_breaks(old, current[name])]
        elif name == USAGE:
            found += [f"{where}: {line}" for line in _usage_breaks(old, current[name])]
        else:
            found += breaks(old, current[name], (*path, name))
    return found


def _signature_breaks(old, new):
    if new["positional"][: len(old["positional"])] != old["positional"]:
        yield f"positional parameters were {old['positional']}, are {new['positional']}"
    for name in sorted(set(old["keywords"]) - set(new["keywords"])):
        yield f"keyword {name} is gone"
    yield from _newly_required(old, new)


def _usage_breaks(old, new):
    if new["fewest"] > old["fewest"]:
        yield f"needs {new['fewest']} arguments, not {old['fewest']}"
    if new["most"] is not None and (old["most"] is None or new["most"] < old["most"]):
        yield f"takes only {new['most']} arguments"
    yield from _newly_required(old, new)


def _newly_required(old, new):
    return [f"{name} is now required" for name in new["required"] if name not in old["required"]]

"""Record the public signatures of a release: ``python -m tests.stored.signatures FILE``."""

import importlib
import inspect
import json
import sys
from pathlib import Path

from scipy import sparse

import asymclust


def public_modules():
    folders = Path(asymclust.__file__).parent.glob("[a-z]*/__init__.py")
    return ["asymclust", *sorted(f"asymclust.{path.parent.name}" for path in folders)]


def parameters(function):
    """Each parameter as "name kind" or "name kind default"."""
    return [
        f"{p.name} {p.kind.name.lower()}" + ("" if p.default is p.empty else f" {p.default!r}")
        for p in inspect.signature(function).parameters.values()
    ]


def members(cls):
    """The methods, properties and fields that asymclust defines, and not scikit-learn."""
    for owner in reversed(cls.__mro__):
        if owner.__module__.startswith("asymclust"):
            for name in [*vars(owner), *getattr(owner, "__dataclass_fields__", ())]:
                member = getattr(cls, name, None)
                if not name.startswith("_") and not name.endswith("_request"):
                    yield (
                        name,
                        parameters(member)
                        if inspect.isroutine(member) and callable(member)
                        else [],
                    )


def public_signatures():
    found = {}
    for module in map(importlib.import_module, public_modules()):
        for name in module.__all__:
            item, path = getattr(module, name), f"{module.__name__}.{name}"
            is_made_by_base = inspect.isclass(item) and issubclass(item, (Warning, sparse.sparray))
            found[path] = [] if is_made_by_base else parameters(item)
            if inspect.isclass(item):
                found |= {f"{path}.{member}": listed for member, listed in members(item)}
    return found


if __name__ == "__main__":
    lines = (f"{json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(public_signatures().items()))
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(lines) + "\n}\n")

"""The package's public names and their parameters. Run it to print them."""

import inspect

import hpcsim


def parameters_of(member):
    if not inspect.isroutine(member):
        return []
    return [
        f"{'*' if p.kind == p.KEYWORD_ONLY else ''}{p.name}"
        + ("" if p.default is p.empty else f"={p.default!r}")
        for p in inspect.signature(member).parameters.values()
    ]


def members_of(member):
    kinds = member.__mro__ if inspect.isclass(member) else ()
    return [name for kind in kinds if "hpcsim" in kind.__module__ for name in vars(kind)]


def interface():
    found = {}
    for name in hpcsim.__all__:
        member = getattr(hpcsim, name)
        found[name] = parameters_of(member)
        for inner in members_of(member):
            if not inner.startswith("_") or inner in ("__init__", "__len__"):
                found[f"{name}.{inner}"] = parameters_of(getattr(member, inner))
    return found


if __name__ == "__main__":
    for name, parameters in interface().items():
        print(name, *parameters)

"""Prints docs/parameters.md, from the table of parameters in spec.proto."""

from typing import Any

from heminode import _spec
from heminode.v1 import options_pb2, spec_pb2

INTRODUCTION = """\
# Parameters

<!-- Written by ./dev reference. Edit proto/heminode/v1/spec.proto instead. -->

Each parameter takes one value or [a grid](command-line.md). In Python and in tables, its name has
underscores where the flag has hyphens. The server may choose a shorter step or a longer discard
than the default; see [numerics](numerics.md).
"""
HEADINGS = {"unspecified": "General", "leaves": "Inputs that differ between leaves"}


def allowed_range(rules: options_pb2.ParameterRules) -> str:
    if rules.HasField("maximum"):
        return f"{rules.minimum:g} to {rules.maximum:g}"
    return f"{rules.minimum:g} or more"


def kinds_using(scope: int) -> str:
    uses: Any = options_pb2.uses
    kinds = {
        name: spec_pb2.JobKind.DESCRIPTOR.values_by_number[number].GetOptions().Extensions[uses]
        for name, number in _spec.enum_names(spec_pb2.JobKind).items()
    }
    using = [name for name, scopes in kinds.items() if scope in scopes]
    return "all" if len(using) == len(kinds) else ", ".join(using)


def page() -> str:
    lines = [INTRODUCTION]
    for word, group in [("unspecified", 0), *_spec.enum_names(options_pb2.ParameterGroup).items()]:
        lines += [f"## {HEADINGS.get(word, word.capitalize())}", ""]
        lines += ["| Flag | Meaning | Range | Kinds of job | Field in a spec |", "|---" * 5 + "|"]
        for name, field in _spec.PARAMETERS.items():
            rules = _spec.parameter_rules(name)
            if rules.group == group:
                flag = f"`--{name.replace('_', '-')}`"
                cells = [flag, _spec.parameter_help(name), allowed_range(rules)]
                cells += [kinds_using(rules.scope), f"`{field.name}`"]
                lines.append(f"| {' | '.join(cells)} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    print(page(), end="")

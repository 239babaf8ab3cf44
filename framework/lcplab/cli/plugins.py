"""List the kernels, problems and steppers, with their parameters."""

from collections.abc import Sequence
from inspect import Parameter

from lcplab import registry
from lcplab.cli._parser import Parser


def main(arguments: Sequence[str]) -> int:
    Parser("plugins", __doc__).parse_args(arguments)
    for kind in registry.KINDS:
        print(f"{kind}s")
        for plugin in registry.load_all(kind):
            parameters = " ".join(map(_shown, plugin.parameters.values()))
            origin = "" if plugin.package == "lcplab" else f"[{plugin.package} {plugin.version}]"
            print(f"  {plugin.name:<19} {'  '.join(filter(None, [parameters, origin]))}".rstrip())
            if plugin.summary:
                print(f"      {plugin.summary}")
    return 0


def _shown(parameter: Parameter) -> str:
    default = "(required)" if parameter.default is parameter.empty else parameter.default
    return f"{parameter.name}={'null' if default is None else default}"

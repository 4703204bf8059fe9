import json
import pkgutil
from importlib import import_module
from pathlib import Path

import click

_PREFIX = "bench_"
_MODULES = pkgutil.iter_modules([str(Path(__file__).parent)])
NAMES = [
    module.name.removeprefix(_PREFIX) for module in _MODULES if module.name.startswith(_PREFIX)
]


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def main(names: tuple[str, ...], as_json: bool) -> None:
    """Run the named benchmarks, or all. Run nothing else meanwhile."""
    results = []
    for name in names or NAMES:
        for result in import_module(f".{_PREFIX}{name}", __package__).run():
            click.echo(str(result), err=as_json)
            results.append(result.to_json())
    if as_json:
        click.echo(json.dumps({"results": results}))


if __name__ == "__main__":
    main(prog_name="gr-wiretap bench")

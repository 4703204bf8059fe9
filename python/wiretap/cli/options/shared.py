"""Options and output that several commands share."""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from ...catalog import DEFAULT_CODE
from ...core.progress import reporting

if TYPE_CHECKING:
    from ...flowgraphs.transfer import Transfer
    from ...formats.counts import Point
    from ...schemes import WiretapCode
    from ...secrecy import SecrecyReport


_SLOW = 60

BUNDLED_SEED = (
    "A bundled code's seed is fixed: the average over seeds is a promise only after "
    "`gr-wiretap reseed`."
)


def _channel_text(text: str) -> str:
    """Empty text, as from an unset shell variable, must not pass for the default channel."""
    if not text.strip():
        raise ValueError("the channel is empty")
    return text


CHANNEL = click.types.FuncParamType(_channel_text)

as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
details = click.option(
    "--details", is_flag=True, help="Print every figure and assumption of the secrecy report."
)
bobs = click.option(
    "--bob",
    "bobs",
    metavar="CH",
    type=CHANNEL,
    multiple=True,
    help="Bob's channel; by default the code's own. Repeat it for a second receiver.",
)
eve_attack = click.option(
    "--eve-attack",
    type=click.Choice(["naive", "search", "correlated", "blind"]),
    help="Eve's attack on an SO-TCSM code; by default the strongest that applies.",
)
receiver = click.option(
    "--receiver", type=int, default=1, help="Which receiver to be, if the code has several."
)
key = click.option("--key", metavar="F", help="The key file, for a code that spends one.")
eve = click.option(
    "--eve", metavar="CH", type=CHANNEL, help="Eve's channel; by default the code's own."
)
eves = click.option(
    "--eve",
    "eves",
    metavar="CH",
    type=CHANNEL,
    multiple=True,
    help="Eve's channel or a set; by default the code's own. Repeat it for several.",
)
repair = click.option(
    "--repair",
    metavar="PERCENT",
    type=float,
    default=0,
    help="Add this many repair frames, from which a receiver restores lost ones.",
)
seed = click.option("--seed", type=click.IntRange(min=0), help="Makes the simulation repeatable.")
code = click.option(
    "--code", metavar="C", default=DEFAULT_CODE, show_default=True, help="A bundled name or a file."
)


def together(*options: Any) -> Callable[[Any], Any]:
    """Several options as one decorator, in the order of the help."""

    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def out(what: str) -> Any:
    return click.option("--out", metavar="F", required=True, help=f"Where to write {what}.")


def channel(party: str) -> Any:
    help = f"{party}'s channel; by default the code's own."
    return click.option("--channel", metavar="CH", type=CHANNEL, help=help)


def load(code: str) -> "WiretapCode":
    """A command loads its code once, and hands the object on. Until then it needs no NumPy."""
    from ...catalog.codes import load_code

    return load_code(code)


def say(message: str) -> None:
    click.echo(f"gr-wiretap: {message}", err=True)


def warn(report: "SecrecyReport") -> None:
    if report.warning:
        say(f"warning: {report.warning}")


def show(as_json: bool, data: dict[str, Any], text: object) -> None:
    click.echo(json.dumps(data, allow_nan=False) if as_json else str(text))


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[..., None]]:
    """Yields update(done, total, note). A terminal gets a bar; a log gets notes on slow work."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    if not console.is_terminal:
        start = time.monotonic()
        with reporting(lambda note: say(note) if time.monotonic() > start + _SLOW else None):
            yield lambda *_: None
        return
    columns = (
        progress.TextColumn(title),
        progress.BarColumn(bar_width=None),
        progress.MofNCompleteColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    with progress.Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("", total=None)
        with reporting(lambda note: bar.update(task, description=note)):
            yield lambda done, total, note="": bar.update(
                task, completed=done, total=total, description=note
            )


def _eve_figures(point: "Point") -> list[str]:
    return [f"{name.replace('_', ' ')} {value:,.1f}" for name, value in point.eve_figures.items()]


def live_figures(point: "Point") -> str:
    return (
        f"BER: Bob {point.bob.ber:.1e}, Eve {point.eve.ber:.3f}; "
        f"{''.join(f'{figure}; ' for figure in _eve_figures(point))}"
        f"{point.describe_speed()}"
    )


def describe_point(point: "Point") -> str:
    from ...channels.text import shortened

    lines = [
        f"{point.frames:,} frames at secret rate {point.secret_rate:.4f}, {point.describe_speed()}"
    ]
    parties = [
        (f"Bob {number} ({channel})" if len(point.receivers) > 1 else "Bob", count)
        for number, (channel, count) in enumerate(point.receivers, start=1)
    ]
    for name, count in (*parties, ("Eve", point.eve)):
        lines.append(
            f"{name}: bit error rate {count.ber:.3g}, frame error rate {count.fer:.3g} "
            f"({count.frame_errors:,} of {count.frames:,})"
        )
    lines += [f"Eve: {figure} a frame" for figure in _eve_figures(point)]
    lines.append("Eve's error rate is that of one decoder. It is no measure of secrecy.")
    return shortened("\n".join(lines))


def send_with_progress(*arguments: Any, **options: Any) -> "Transfer":
    from ...flowgraphs.transfer import send_file

    with progress_bar("Sending") as update:
        transfer = send_file(
            *arguments,
            **options,
            progress=lambda point, total: update(point.frames, total, live_figures(point)),
        )
    warn_of_total(transfer.report, transfer.point.frames)
    return transfer


def warn_of_total(report: "SecrecyReport", frames: int) -> None:
    from ...secrecy.verdict import total_verdict

    words, alarming = total_verdict(report, frames)
    if alarming:
        say(f"warning: {words}")


def describe_total(report: "SecrecyReport", frames: int, details: bool = False) -> str:
    from ...secrecy.verdict import total_verdict

    leakage, distance = report.over(frames)
    figures = [
        f"For the whole file, leakage in bits: {leakage}",
        f"For the whole file, total distance: {distance or 'no guarantee'}",
    ]
    return "\n".join([*(figures if details else ()), total_verdict(report, frames)[0]])


def _describe_delivery(transfer: "Transfer") -> str:
    point, repaired = transfer.point, transfer.delivery.repaired
    repairs = f", and repaired {repaired:,}" if repaired else ""
    got = point.frames - point.bob.frame_errors
    return (
        f"Bob got {got:,} of {point.frames:,} frames{repairs}, at "
        f"{point.secret_bits_per_second / 1e6:.3g} secret Mbit/s. Eve's decoder had "
        f"{point.eve.ber:.0%} of the bits wrong: no measure of secrecy."
    )


def describe_transfer(transfer: "Transfer", details: bool = False) -> str:
    report, point = transfer.report, transfer.point
    secrecy = report.describe(details), describe_total(report, point.frames, details)
    if not details:
        return "\n".join([*secrecy, _describe_delivery(transfer)])
    repairs = f"\nBob repaired {n:,} lost frames." if (n := transfer.delivery.repaired) else ""
    return "\n\n".join([*secrecy, describe_point(point) + repairs])

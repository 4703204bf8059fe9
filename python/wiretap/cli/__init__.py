"""The command line. Everything here but options/ is a command, imported only when it is run."""

import io
import logging
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

import click

from .. import __version__
from ..core.errors import InputError
from ..core.inputs import one_command
from .options.parsing import Group

# We run our own threads. Those of OpenBLAS only spin beside them, and cost a radio a third more.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

COMMANDS = (
    "demo",
    "send",
    "encode",
    "decode",
    "alice",
    "air",
    "bob",
    "eve",
    "measure",
    "room",
    "simulate",
    "audit",
    "backward",
    "design",
    "resize",
    "reseed",
    "key",
    "rates",
    "reproduce",
    "codes",
    "doctor",
)


class _LazyGroup(Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f".{cmd_name}", __name__).command if cmd_name in COMMANDS else None


@click.group(
    cls=_LazyGroup,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="gr-wiretap")
@click.pass_context
def _group(context: click.Context) -> None:
    """Wiretap codes: Alice sends to Bob so that Eve learns nothing, with no shared key.

    Exit status: 0 done, 1 data lost or a check failed, 2 bad input.
    """
    if not context.invoked_subcommand:
        click.echo(context.get_help())


def _fail(message: str, status: int) -> int:
    click.echo(f"gr-wiretap: {' '.join(message.split())}", err=True)
    return status


def _briefly(message: str) -> str:
    """Only a message with a channel in it needs NumPy, which may be what is broken."""
    if "=" not in message:
        return message
    from ..channels.text import shortened

    return shortened(message)


class _Warnings(logging.Handler):
    """Errors are left out: each is also raised, and then shown once."""

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.WARNING:
            print(f"gr-wiretap: warning: {record.getMessage()}", file=sys.stderr)


def _guard_stdout() -> None:
    """Keeps GNU Radio's log out of stdout, and makes a write to a closed one fail."""
    os.environ["GR_CONF_LOG_LOG_FILE"] = "stderr"
    os.environ.setdefault("GR_CONF_LOG_LOG_LEVEL", "warn")
    if sys.stdout is None:
        os.dup2(os.open(os.devnull, os.O_RDONLY), 1)
        sys.stdout = io.TextIOWrapper(io.FileIO(1, "w", closefd=False), write_through=True)


def _drop_unwritable_output() -> None:
    """Python would try again as it exits, and then print a second error."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def _end_by_exception() -> None:
    """That removes half-written files, and keeps a capture. What nohup ignores stays so."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, signal.default_int_handler)


@one_command()
def main(arguments: Sequence[str] | None = None) -> int:
    """Runs a command, and returns its exit status."""
    logging.getLogger("gnuradio.wiretap").handlers = [_Warnings()]
    _guard_stdout()
    _end_by_exception()
    try:
        return int(_group.main(arguments, "gr-wiretap", standalone_mode=False) or 0)
    except click.ClickException as error:
        return _fail(error.format_message(), 2)
    except InputError as error:
        return _fail(_briefly(str(error)), 2)
    except click.Abort:
        return _fail("interrupted", 130)
    except ImportError as error:
        return _fail(f"{error}; `gr-wiretap doctor` names the cause and the cure", 2)
    except OSError as error:
        _drop_unwritable_output()
        place = f"{os.fsdecode(error.filename)}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}", 2)

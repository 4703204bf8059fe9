"""The options for a broadcast code's private file, for any command that sends or receives."""

import os
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from ...core.errors import require
from . import shared

if TYPE_CHECKING:
    from ...link.private import PrivateFiles
    from ...schemes import WiretapCode

_SOURCE = click.option(
    "--private",
    metavar="F",
    help="A second file, for a broadcast code. It is masked, which spends as much key again.",
)
_DESTINATION = click.option(
    "--private-out", metavar="F", help="Where to write a broadcast code's private file."
)


def _code(options: dict[str, Any]) -> "WiretapCode":
    from ...catalog.codes import load_code, open_recording

    if options["code"] is not None:
        return load_code(options["code"])
    opened = open_recording(options["recording"], None, options["datatype"])
    with opened.samples:
        return opened.code


def _require_room(files: "PrivateFiles", options: dict[str, Any]) -> None:
    from ...core.keys import load_key
    from ...protocol.framer import frame_count

    path, key, frames = options["file"], options["key"], None
    if path != "-" and os.path.isfile(path):
        frames = frame_count(
            os.path.getsize(path), files.code.secret_bits, options.get("repair", 0)
        )
    files.require_room(frames, load_key(key) if key else None)


def _report(files: "PrivateFiles") -> bool:
    """Tells what became of the private file, and returns whether any of it was lost."""
    lost = files.sent_frames < files.frames
    if lost:
        shared.say(
            f"the private file is cut short: only {files.sent_frames:,} of its {files.frames:,} "
            "frames had a secret frame to go with"
        )
    elif files.frames:
        shared.say(
            f"sent {files.size:,} private bytes, masked by {files.mask_bits // 8:,} bytes of key"
        )
    if delivery := files.finish():
        whole = f"{delivery.received_bytes:,} bytes in {delivery.path}"
        shared.say(f"private file: {whole if delivery.complete else delivery.describe_loss()}")
        lost |= not delivery.complete
    return lost


def options(*, sends: bool = False, receives: bool = False) -> Callable[[Any], Any]:
    """Adds --private, --private-out or both. The command is handed a code that carries the file."""

    def decorate(command: Any) -> Any:
        @wraps(command)
        def run(private: str | None = None, private_out: str | None = None, **given: Any) -> Any:
            if private is None and private_out is None:
                return command(**given)
            from ...link.private import PrivateFiles

            both = private is not None and private_out is not None
            require(both or not (sends and receives), "give --private and --private-out together")
            require(private_out != "-", "--private-out needs the name of a file")
            same = private_out and os.path.realpath(private_out) == os.path.realpath(given["out"])
            require(not same, f"{private_out} is also --out; the private file needs its own name")
            with PrivateFiles(_code(given), private, private_out) as files:
                if sends:
                    _require_room(files, given)
                status = command(**given | {"code": files.code})
                lost = _report(files)
                return status or (1 if lost else 0)

        for option, wanted in ((_DESTINATION, receives), (_SOURCE, sends)):
            run = option(run) if wanted else run
        return run

    return decorate

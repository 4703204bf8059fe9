#!/usr/bin/env python3
"""Prints the figures of `gr-wiretap alice`, `air`, `bob` and `eve` until Ctrl-C. Needs only pyzmq.

Usage: monitor.py [ADDRESS ...]
"""

import sys
from contextlib import suppress
from typing import Any

import zmq

DEFAULTS = [f"tcp://127.0.0.1:{port}" for port in range(5560, 5564)]


def line(figures: dict[str, Any]) -> str:
    party, seconds, final = (figures.pop(key) for key in ("party", "seconds", "final"))
    if errors := figures.pop("errors", None):
        figures["ber"] = round(errors["ber"], 4)
    if secrecy := figures.pop("secrecy", None):
        figures["secrecy"] = secrecy["verdict"]
    shown = ", ".join(f"{name} {value}" for name, value in figures.items() if value is not None)
    return f"{party:5} {seconds:7.1f} s  {'ended: ' * final}{shown}"


def main() -> None:
    with zmq.Context() as context, context.socket(zmq.SUB) as socket:
        socket.linger = 0
        socket.subscribe("")
        for address in sys.argv[1:] or DEFAULTS:
            socket.connect(address)
        with suppress(KeyboardInterrupt):
            while True:
                print(line(socket.recv_json()), flush=True)


if __name__ == "__main__":
    main()

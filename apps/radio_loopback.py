#!/usr/bin/env python3
"""Sends a file through one full-duplex radio, and then through emulated channels to Bob and Eve."""

import argparse
import sys

from gnuradio import wiretap


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--out", required=True, help="where Bob writes")
    parser.add_argument("--device", required=True, help="a SoapySDR radio, such as driver=lime")
    parser.add_argument("--frequency", type=float, help="in Hz; a real radio needs it")
    parser.add_argument("--rate", type=float, help="samples a second; by default 1e6, or more")
    parser.add_argument("--bandwidth", type=float, help="in Hz; by default it fits the signal")
    parser.add_argument("--tx-gain", type=float, help="in dB; by default the lowest")
    parser.add_argument("--rx-gain", type=float, help="in dB; by default mid-range")
    parser.add_argument("--code", default="isi-hashed")
    parser.add_argument("--bob", help="his emulated channel; by default the code's own")
    parser.add_argument("--eve", help="her emulated channel; by default the code's own")
    parser.add_argument("--idle", type=float, default=10, help="seconds to wait for a burst")
    given = parser.parse_args()

    tuning = given.device, given.frequency, given.rate
    try:
        sink = wiretap.Radio(*tuning, given.tx_gain, bandwidth=given.bandwidth)
        source = wiretap.Radio(*tuning, given.rx_gain, bandwidth=given.bandwidth)
        transfer = wiretap.loop_file(
            given.file, given.out, sink, source, given.code, given.bob, given.eve, idle=given.idle
        )
    except wiretap.InputError as error:
        parser.exit(2, f"{error}\n")

    figures = transfer.to_json()
    for party in ("bob", "eve"):
        print(f"{party}: {figures[party]['bit_errors']:,} of {figures[party]['bits']:,} bits wrong")
    print(transfer.report)
    if not transfer.delivery.complete:
        print(transfer.delivery.describe_loss(), file=sys.stderr)
    return int(not transfer.delivery.complete)


if __name__ == "__main__":
    sys.exit(main())

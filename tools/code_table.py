"""Writes the table in docs/codes.md from the bundled codes, and the README's rates and margins.

Usage: ./gr-wiretap exec python tools/code_table.py [SPEEDS], where SPEEDS holds the output of
`./gr-wiretap bench link --json`. Without it, the speeds on the page are kept.
"""

import json
import re
import sys
from pathlib import Path

from gnuradio import wiretap

PAGE = Path(__file__).parents[1] / "docs" / "codes.md"
README = Path(__file__).parents[1] / "README.md"
_HEAD = (
    "| Code | Bob | Eve | Symbols | Secret rate | Guarantee, a frame | Margin | "
    "Msymbol/s | Secret Mbit/s |\n"
    "|---|---|---|---|---|---|---|---|---|\n"
)


def _channel(channel: object) -> str:
    return "`" + re.sub(r"taps=[^:]*", "…", str(channel)).replace(":coherence=50", "") + "`"


def _guarantee(report: wiretap.SecrecyReport) -> str:
    if report.grade not in ("strong", "weak"):
        return "none"
    tight = report.distance and report.distance.value < report.leakage_bits.value
    figure = report.distance if report.distance and tight else report.leakage_bits
    limit = str(wiretap.Figure(figure.upper, "bound")).split()[2]
    basis = "estimated" if figure.kind == "estimate" else "proved"
    return f"δ ≤ {limit}, {basis}" if tight else f"leakage ≤ {limit} bit, {basis}"


def _margin(report: wiretap.SecrecyReport) -> str:
    if not report.margin:
        return ""
    return f"{report.margin.value:g} " + report.margin.parameter.replace("snr", "dB")


def _row(name: str, speed: float) -> str:
    code = wiretap.load_code(name)
    report = code.report()
    cells = (
        f"`{name}`",
        " and ".join(map(_channel, code.design.bobs)),
        _channel(code.design.eve_set),
        f"{code.symbols:,}",
        f"{code.secret_rate:.3f}",
        _guarantee(report),
        _margin(report),
        f"{speed:g}",
        f"{speed * code.secret_rate:.1f}",
    )
    return f"| {' | '.join(cells)} |\n"


def page(measured: dict[str, float]) -> str:
    text = PAGE.read_text()
    kept = re.findall(r"^\| `([\w-]+)` \|.* \| ([\d.]+) \| [\d.]+ \|$", text, re.M)
    speeds = {name: float(speed) for name, speed in kept} | measured
    table = _HEAD + "".join(_row(name, speeds[name]) for name in wiretap.bundled_names())
    return re.sub(r"^\| Code \| Bob .*\n(?:\|.*\n)*", lambda _: table, text, flags=re.M)


def readme() -> str:
    """Each headline row keeps its code and its setting, and gets the figures of the page."""

    def row(found: re.Match[str]) -> str:
        code = wiretap.load_code(found["name"])
        return f"{found['start']} {code.secret_rate:.3f} | {_margin(code.report())} |"

    headline = r"^(?P<start>\| `(?P<name>[\w-]+)` \|[^|\n]*\|).*$"
    return re.sub(headline, row, README.read_text(), flags=re.M)


if __name__ == "__main__":
    results = json.loads(Path(sys.argv[1]).read_text())["results"] if sys.argv[1:] else []
    links = (each for each in results if each["name"].startswith("Link, "))
    PAGE.write_text(page({e["name"][6:]: float(f"{e['ours'] / 1e6:.2g}") for e in links}))
    README.write_text(readme())

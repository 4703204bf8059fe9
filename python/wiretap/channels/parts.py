"""Cutting a channel's text at its colons, which a file's name may hold too."""

import re

_FILE = re.compile(r"\s*(?:taps\s*=\s*)?file\s*=", re.IGNORECASE)
_SNR = re.compile(r"\s*snr\s*=", re.IGNORECASE)
_LAST = re.compile(r"\s*(?:tolerance|antennas)\s*=", re.IGNORECASE)
# Octave ends this heading of a wide row with a colon.
_COLUMNS = re.compile(r"(\bColumns? \d+(?: (?:through|and) \d+)?):(?=\s)")


def file_named(part: str) -> str | None:
    """The path in a part such as file=h.txt."""
    found = _FILE.match(part)
    return part[found.end() :].strip() if found else None


def split_parts(model: str, text: str) -> list[str]:
    """The parts after a model's name. A path runs to the end, or to an SNR that is still needed.

    >>> split_parts("isi", "file=a:b.txt:snr=3")
    ['file=a:b.txt', 'snr=3']
    """
    parts = text.split(":")
    if len(parts) > 1 and _LAST.match(parts[-1]):
        return [*split_parts(model, ":".join(parts[:-1])), parts[-1]]
    start = next((at for at, part in enumerate(parts) if _FILE.match(part)), None)
    if start is None:
        return _COLUMNS.sub(r"\1", text).split(":")
    snrs = [at for at, part in enumerate(parts) if _SNR.match(part)]
    stop = snrs[-1] if model == "isi" and snrs and snrs[0] > start else len(parts)
    return [*parts[:start], ":".join(parts[start:stop]), *parts[stop:]]

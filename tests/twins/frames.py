"""Writers of both frame layouts, straight from docs/formats.md."""

import zlib
from hashlib import blake2b

import numpy as np
import zfec


def bits(frames):
    return np.unpackbits(np.frombuffer(b"".join(frames), np.uint8).reshape(len(frames), -1), axis=1)


def first_layout(message, payload, percent=0, sequence=0):
    """The frames of one message, as the releases up to 30b332d made them."""

    def sealed(header, data, kind):
        body = header.to_bytes(4, "big") + data
        return body + (zlib.crc32(body) ^ int.from_bytes(kind, "big")).to_bytes(4, "big")

    def share(count):
        return -(-count * percent // 100)

    pieces = [message[at : at + payload] for at in range(0, len(message), payload)] or [b""]
    flags = [(n == 0) << 31 | (n == len(pieces) - 1) << 30 for n in range(len(pieces))]
    if len(pieces[-1]) < payload:
        pieces[-1], flags[-1] = (pieces[-1] + b"\x80").ljust(payload, b"\0"), flags[-1] | 1 << 29
    size, frames = next(n for n in range(255, 0, -2) if n + share(n) <= 256), []
    for start in range(0, len(pieces), size):
        group, kind = pieces[start : start + size], b"data" if percent else b""
        k = len(group)
        for n, data in enumerate(group, start):
            frames.append(sealed(flags[n] | (sequence + n) % 2**29, data, kind))
        count = share(max(k, size // 4) if start else k)
        header = flags[start] & 1 << 31 | flags[start + k - 1] & 3 << 29
        header |= (sequence + start) % 8192 << 16 | k << 8
        blocks = zfec.Encoder(k, k + count).encode(group)
        frames += [sealed(header | n, blocks[k + n], b"mend") for n in reversed(range(count))]
    return bits(frames)


def second_layout(message, payload, name):
    """A message of several frames whose check fits beside its last bytes, without repair."""
    pieces = [message[at : at + payload] for at in range(0, len(message) + 1, payload)]
    shares = (blake2b(n.to_bytes(8, "big") + data, digest_size=8) for n, data in enumerate(pieces))
    check = sum(int.from_bytes(share.digest(), "big") for share in shares) % 2**64
    pieces[-1] = (pieces[-1] + b"\x80").ljust(payload - 8, b"\0") + check.to_bytes(8, "big")
    kinds, frames = [2, *[3] * (len(pieces) - 2), 4], []
    for n, (kind, data) in enumerate(zip(kinds, pieces, strict=True)):
        body = (kind << 27 | (n or name % 2**27)).to_bytes(4, "big") + data
        h, p = int.from_bytes(blake2b(body, digest_size=16).digest(), "big"), 2**32 - 5
        seal = ((1 + h // p % (p - 1)) * name + h) % p
        frames.append(body + seal.to_bytes(4, "big"))
    return bits(frames)

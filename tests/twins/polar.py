"""Polar codes bit by bit, one frame at a time. A positive LLR means 1."""

from functools import cache

import numpy as np
from gnuradio.wiretap.polar.narrow import SCALE


@cache
def generator(length):
    return np.kron([[1, 0], [1, 1]], generator(length // 2)) if length > 1 else np.ones((1, 1))


def transform(u):
    return (u @ generator(u.shape[-1]) % 2).astype(np.uint8)


def bit_llr(llrs, earlier):
    """The min-sum LLR of the bit of u that follows the bits `earlier`."""
    if len(llrs) == 1:
        return llrs[0]
    half = len(llrs) // 2
    a, b = llrs[:half], llrs[half:]
    if len(earlier) < half:
        return bit_llr(-np.sign(a) * np.sign(b) * np.minimum(abs(a), abs(b)), earlier)
    left = transform(np.array(earlier[:half], np.uint8))
    return bit_llr(np.where(left, -a, a) + b, earlier[half:])


def cancel(llrs, free, values):
    """Successive cancellation: u, and whether no free bit tied."""
    u, ok = [], True
    for is_free, value in zip(free, values, strict=True):
        llr = bit_llr(llrs, u)
        u.append(int(llr > 0) if is_free else int(value))
        ok &= not (is_free and llr == 0)
    return u, ok


def list_decode(llrs, free, values, size):
    """The surviving (cost, u), best first."""
    paths = [(0.0, [])]
    for is_free, value in zip(free, values, strict=True):
        longer = []
        for cost, u in paths:
            llr = float(bit_llr(llrs, u))
            for bit in (0, 1) if is_free else (int(value),):
                longer.append((cost + max(0, -llr if bit else llr), [*u, bit]))
        paths = sorted(longer)[:size]
    return paths


def erased_bits(erased):
    """Which bits of u, [..., n], stay unknown on an erasure channel, given all earlier ones."""
    shape = erased.shape
    for level in range(shape[-1].bit_length() - 1):
        a, b = np.split(erased.reshape(*shape[:-1], 2**level, -1), 2, axis=-1)
        erased = np.concatenate([a | b, a & b], axis=-1)
    return erased.reshape(shape)


def best_positions(length, count, erasure):
    """A mask of the `count` positions with the least Bhattacharyya parameters."""
    z = np.array([erasure])
    while len(z) < length:
        z = np.column_stack([2 * z - z * z, z * z]).ravel()
    return np.isin(np.arange(length), np.argsort(z, kind="stable")[:count])


def cancel_narrow(llrs, free, values):
    """`cancel` for [frames, n] integers, with every LLR limited to 127."""
    llrs = np.clip(llrs.astype(int), -127, 127)
    if len(free) == 1:
        return (llrs > 0, llrs[:, 0] != 0) if free[0] else (values, np.ones(len(llrs), bool))
    half = len(free) // 2
    a, b = llrs[:, :half], llrs[:, half:]
    of_sum = -np.sign(a) * np.sign(b) * np.minimum(abs(a), abs(b))
    left, left_ok = cancel_narrow(of_sum, free[:half], values[:, :half])
    of_both = np.where(transform(left), -a, a) + b
    right, right_ok = cancel_narrow(of_both, free[half:], values[:, half:])
    return np.hstack([left, right]), left_ok & right_ok


def quantise(llrs):
    """The integers that `NarrowDecoder` makes of true LLRs."""
    limited = np.clip(np.asarray(llrs, np.float32), -127 / SCALE, 127 / SCALE)
    return np.rint(SCALE * np.nan_to_num(limited)).astype(np.int8)

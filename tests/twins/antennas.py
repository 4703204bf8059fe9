"""Plain versions of the kernels for several antennas."""

import itertools

import numpy as np


def superpose(sent, gains):
    return [
        sum(s * g for s, g in zip(*pair, strict=True) if s)
        for pair in zip(sent, gains, strict=True)
    ]


def radiate(antenna, shift, factor, alphabet, labels, runs):
    sent = np.zeros((len(labels), antenna.shape[1]), complex)
    for slot, (label, run) in enumerate(zip(labels, runs, strict=True)):
        subset, k = divmod(label, len(alphabet))
        symbol = alphabet[(k + shift[run, subset]) % len(alphabet)]
        sent[slot, antenna[run, subset]] = factor[run, subset] * symbol
    return sent


def label_distances(samples, gains, alphabet, scale):
    points = (gains[:, :, None] * alphabet).reshape(len(gains), -1)
    return scale * np.abs(samples[:, None] - points) ** 2


def await_slots(allowed, subsets):
    slots = []
    for slot, row in enumerate(allowed):
        if len(slots) < len(subsets) and row[subsets[len(slots)]]:
            slots.append(slot)
    return slots


def learn_gains(trellis, samples, gains, variance, fading):
    """One step of expectation-maximisation over every path, and then the transfer logarithms."""
    states, inputs = trellis.label.shape
    paths = np.array(list(itertools.product(range(states), *[range(inputs)] * len(samples))))
    state, labels = paths[:, 0], []
    for value in paths[:, 1:].T:
        labels.append(trellis.label[state, value])
        state = trellis.next_state[state, value]
    subset, k = np.divmod(np.transpose(labels), trellis.psk)
    known = trellis.alphabet[k] * fading[np.arange(len(samples)), subset]

    def chances(gains):
        return np.exp(-(np.abs(samples - gains[subset] * known) ** 2).sum(axis=1) / variance)

    shares = chances(gains)[:, None] / chances(gains).sum()
    sums, weights = 1e-3 * gains, np.full(len(gains), 1e-3)
    np.add.at(sums, subset, shares * samples * known.conj())
    np.add.at(weights, subset, shares * np.abs(known) ** 2)
    transfer = np.zeros((states, states))
    np.add.at(transfer, (paths[:, 0], state), chances(sums / weights))
    return sums / weights, np.log(transfer)

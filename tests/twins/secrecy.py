"""What Eve learns of a few words in unit complex noise, from the exact likelihood of each."""

import numpy as np
from scipy import special


def _likelihoods(heard, sent, rng):
    noise = rng.normal(size=(len(sent), heard.shape[1], 2)) @ [0.5**0.5, 0.5**0.5 * 1j]
    return 2 * ((heard[sent] + noise) @ heard.conj().T).real - (np.abs(heard) ** 2).sum(axis=1)


def true_densities(heard, trials, rng):
    """Samples of her information density, in bits. `heard` has a row for each word."""
    sent = rng.integers(len(heard), size=trials)
    logs = _likelihoods(heard, sent, rng)
    own = logs[np.arange(trials), sent]
    return (own - special.logsumexp(logs, axis=1) + np.log(len(heard))) / np.log(2)


def distance_of(heard, carriers, trials, rng):
    """The total variation between her view of the words `carriers` and her view of all."""
    logs = _likelihoods(heard, rng.choice(carriers, size=trials), rng)
    ratio = special.logsumexp(logs, axis=1) - special.logsumexp(logs[:, carriers], axis=1)
    return np.maximum(1 - np.exp(ratio) * len(carriers) / len(heard), 0).mean()


def distance_without_hash(heard, random_bits, trials, rng):
    """For a message that a random set of 2^random_bits words carries."""
    return distance_of(heard, rng.permutation(len(heard))[: 2**random_bits], trials, rng)

import numpy as np
from scipy.special import logsumexp


def bcjr(next_state, metrics, priors):
    """Extrinsic LLRs from log-likelihoods [sections, states, inputs] and priors [sections, m]."""
    sections, states, inputs = metrics.shape
    bits = np.arange(inputs)[:, None] >> np.arange(priors.shape[1]) & 1
    gamma = metrics + (priors @ bits.T)[:, None, :]
    alpha = np.full((sections + 1, states), -np.inf)
    alpha[0, 0] = 0
    for t in range(sections):
        np.logaddexp.at(alpha[t + 1], next_state, alpha[t][:, None] + gamma[t])
    beta, llrs = np.zeros(states), np.zeros(priors.shape)
    for t in reversed(range(sections)):
        ahead = gamma[t] + beta[next_state]
        by_input = logsumexp(alpha[t][:, None] + ahead, axis=0)
        for b, bit in enumerate(bits.T):
            llrs[t, b] = logsumexp(by_input[bit == 1]) - logsumexp(by_input[bit == 0])
        beta = logsumexp(ahead, axis=1)
    return llrs - priors


def encode(code, bits):
    state, symbols = 0, []
    for section in np.reshape(bits, (-1, code.input_bits)):
        value = sum(int(bit) << b for b, bit in enumerate(section))
        symbols += list(code.symbols[state, value])
        state = code.next_state[state, value]
    return np.array(symbols)

import numpy as np


def viterbi(next_state, metrics, terminated):
    """The best path's bits [sections, m], from log-likelihoods [sections, states, inputs]."""
    inputs = next_state.shape[1]
    survivors = {0: (0.0, [])}
    for section in metrics:
        extended = {}
        for state, (score, path) in survivors.items():
            for value, after in enumerate(next_state[state]):
                if after not in extended or score + section[state, value] > extended[after][0]:
                    extended[after] = score + section[state, value], [*path, value]
        survivors = extended
    path = (survivors[0] if terminated else max(survivors.values()))[1]
    return np.array(path)[:, None] >> np.arange(inputs.bit_length() - 1) & 1


def max_log_bcjr(next_state, metrics, terminated):
    """LLRs [sections, m] from the same."""
    sections, states, inputs = metrics.shape
    bits = np.arange(inputs)[:, None] >> np.arange(inputs.bit_length() - 1) & 1
    alpha = np.full((sections + 1, states), -np.inf)
    alpha[0, 0] = 0
    for t in range(sections):
        np.maximum.at(alpha[t + 1], next_state, alpha[t][:, None] + metrics[t])
    beta = alpha[0] if terminated else np.zeros(states)
    llrs = np.zeros((sections, bits.shape[1]))
    for t in reversed(range(sections)):
        ahead = metrics[t] + beta[next_state]
        by_input = np.max(alpha[t][:, None] + ahead, axis=0)
        llrs[t] = [by_input[bit == 1].max() - by_input[bit == 0].max() for bit in bits.T]
        beta = ahead.max(axis=1)
    return llrs

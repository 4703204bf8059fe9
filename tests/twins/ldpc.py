import numpy as np


def sum_product(matrix, llrs, iterations, *, stop=True):
    """Flooding sum-product in double precision. Returns posterior LLRs; positive means 1."""
    rows, columns = matrix.nonzero()
    posterior, messages = -llrs.astype(float), np.zeros(len(rows))
    for _ in range(iterations):
        t = np.tanh((posterior[columns] - messages) / 2)
        logs = np.log(np.maximum(np.abs(t), 1e-100))
        size = np.exp(np.bincount(rows, logs)[rows] - logs)
        sign = 1 - 2 * ((np.bincount(rows, t < 0)[rows] - (t < 0)) % 2)
        messages = sign * 2 * np.arctanh(np.minimum(size, 1 - 1e-15))
        posterior = np.bincount(columns, messages, len(llrs)) - llrs
        if stop and not (matrix @ (posterior < 0) % 2).any():
            break
    return -posterior


def rank(matrix):
    """Gaussian elimination over GF(2), with rows as Python integers."""
    basis = {}
    for row in np.asarray(matrix, dtype=np.uint8):
        value = int.from_bytes(np.packbits(row).tobytes(), "big")
        while value.bit_length() in basis:
            value ^= basis[value.bit_length()]
        if value:
            basis[value.bit_length()] = value
    return len(basis)

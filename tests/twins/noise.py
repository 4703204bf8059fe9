import numpy as np


def threefry(key, counter):
    """Threefry-2x32 with 20 rounds, on 64-bit integers split into low and high words."""
    mask = 0xFFFFFFFF
    schedule = [key & mask, key >> 32, key & mask ^ key >> 32 ^ 0x1BD11BDA]
    a, b = (counter + schedule[0]) & mask, ((counter >> 32) + schedule[1]) & mask
    for step in range(20):
        turn = (13, 15, 26, 6, 17, 29, 16, 24)[step % 8]
        a = (a + b) & mask
        b = (b << turn & mask | b >> 32 - turn) ^ a
        if step % 4 == 3:
            group = step // 4 + 1
            a, b = (a + schedule[group % 3]) & mask, (b + schedule[(group + 1) % 3] + group) & mask
    return a, b


def gaussian(key, index):
    a, b = threefry(key, index)
    uniform = ((a >> 1) * 512 + b % 512 + 0.5) / 2**40
    return np.sqrt(-np.log(uniform)) * np.exp(2j * np.pi * (b >> 9) / 2**23)

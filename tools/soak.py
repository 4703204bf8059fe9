"""Short frames through the processes, while frames drop and parties are killed.

Usage: ./gr-wiretap exec python tools/soak.py [FRAMES]. It fails on a wrong byte, on a great loss,
or if any process's memory grows in the second half, when nothing is killed any more.
"""

import hashlib
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from gnuradio import wiretap
from gnuradio.wiretap.protocol.layout import payload_bytes

CODE = "qam-short"
# At this SNR Bob loses about one frame in a thousand.
CHANNEL = "awgn:snr=9.4"
SIZE = payload_bytes(wiretap.load_code(CODE).secret_bits)
KILLS = "air", "bob", "air", "bob", "air"
_GROWTH_MB = 4


def payload(number: int) -> bytes:
    head = number.to_bytes(4, "big")
    return head + hashlib.shake_128(head).digest(SIZE - 4)


def megabytes(process: subprocess.Popen[bytes]) -> float:
    return int(Path(f"/proc/{process.pid}/statm").read_text().split()[1]) * 4096 / 2**20


def received(folder: Path) -> list[int]:
    """The numbers of the frames that each Bob wrote. One who is killed may cut his last short."""
    numbers = []
    for path in sorted(folder.glob("bob*")):
        data = path.read_bytes()
        for piece in (data[at : at + SIZE] for at in range(0, len(data) - SIZE + 1, SIZE)):
            numbers.append(int.from_bytes(piece[:4], "big"))
            if piece != payload(numbers[-1]):
                sys.exit(f"a wrong byte after {len(numbers):,} frames")
    return numbers


def main(frames: int, folder: Path, stack: ExitStack) -> None:
    (folder / "in").write_bytes(b"".join(map(payload, range(frames))))
    with ExitStack() as held:
        ports = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(3)]
        symbols, samples, overheard = (f"tcp://127.0.0.1:{s.getsockname()[1]}" for s in ports)
    lines = {
        "alice": [str(folder / "in"), "--to", symbols],
        "air": ["--from", symbols, "--to-bob", samples, "--to-eve", overheard, "--bob", CHANNEL],
        "bob": ["--from", samples, "--channel", CHANNEL],
    }

    def start(name: str, number: int) -> subprocess.Popen[bytes]:
        line = [sys.executable, "-m", "gnuradio.wiretap", name, "--code", CODE, "--figures", "off"]
        with open(folder / f"{name}{number}", "wb") as out:
            process = subprocess.Popen([*line, *lines[name]], stdout=out, stderr=subprocess.DEVNULL)
        stack.callback(process.kill)
        return process

    running = {name: start(name, 0) for name in lines}

    def wait_for(share: float) -> None:
        while sum(path.stat().st_size for path in folder.glob("bob*")) < share * frames * SIZE:
            if running["bob"].poll() is not None:
                sys.exit("Bob ended early")
            time.sleep(0.1)

    for number, name in enumerate(KILLS, start=1):
        wait_for(0.06 * number)
        running[name].kill()
        running[name].wait()
        running[name] = start(name, number)
    memory = []
    for share in (0.5, 0.85):
        wait_for(share)
        memory.append({name: round(megabytes(process), 1) for name, process in running.items()})
    running["bob"].wait()
    numbers = received(folder)
    print(f"{len(numbers):,} of {frames:,} frames arrived, none wrong")
    print(f"MB in use: {memory[0]}, then {memory[1]}")
    if numbers != sorted(set(numbers)) or len(numbers) < 0.9 * frames:
        sys.exit("frames came twice or out of order, or too many were lost")
    if any(memory[1][name] > memory[0][name] + _GROWTH_MB for name in running):
        sys.exit("memory grew")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, ExitStack() as processes:
        main(int(float(sys.argv[1])) if sys.argv[1:] else 10**6, Path(name), processes)

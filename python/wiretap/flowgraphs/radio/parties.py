"""Alice and Bob, each with a radio or a recording of one."""

from contextlib import ExitStack
from typing import Any, BinaryIO

from gnuradio import gr

from ...blocks.base import Hierarchy
from ...blocks.sample_files import SampleRecorder
from ...blocks.transmitter import radio_transmitter
from ...catalog.codes import CodeLike, load_code
from ...core.inputs import PathLike
from ...formats.codefile import fingerprint
from ...waveform.burst import SAMPLES_PER_SYMBOL
from ..parties import Outcome, Progress, run_alice, run_bob
from .antenna import Antenna, Listening
from .device import Radio


def alice_on_air(
    file: BinaryIO,
    code: CodeLike,
    radio: Radio | None,
    *,
    record: PathLike | None,
    rate: float,
    symbol_rate: float | None = None,
    **options: Any,
) -> Outcome:
    """Transmits a file with `radio`, writes its bursts to `record`, or both. See `run_alice`.

    `rate` is the recording's, when there is no radio.
    """
    code, opened = load_code(code), radio and radio.open(transmit=True, symbol_rate=symbol_rate)
    if radio and opened:
        rate, symbol_rate = opened.rate / radio.crystal, opened.symbol_rate
    symbol_rate = symbol_rate or rate / SAMPLES_PER_SYMBOL
    aerial = Hierarchy("wiretap_aerial", [gr.sizeof_gr_complex], [])
    with ExitStack() as stack:
        if record:
            sender = radio_transmitter(code, True, rate / symbol_rate)
            tuning = radio.frequency if radio else None
            recorder = SampleRecorder(record, rate, tuning, fingerprint(code), symbol_rate)
            aerial.connect(aerial, sender, stack.enter_context(recorder).block)
        if opened:
            sender = opened.transmitter(code, sides=True)
            aerial.connect(aerial, sender, opened.watched())
        outcome = run_alice(file, aerial, code, on_air=lambda: sender.progress, **options)
    return Outcome(outcome.figures | {"clipped_peaks": sender.clipped_peaks}, outcome.problem)


def bob_on_air(
    listening: Listening,
    out: PathLike | BinaryIO,
    code: CodeLike,
    *,
    receiver: int = 1,
    progress: Progress = lambda figures: None,
    **options: Any,
) -> Outcome:
    """Receives one message. If frames are lost to the signal, the problem says what was heard."""
    code = load_code(code)
    with ExitStack() as stack:
        antenna = Antenna(stack, code, listening)

        def tell(figures: dict[str, Any]) -> None:
            progress(figures | antenna.figures())

        outcome = run_bob(
            antenna,
            out,
            code,
            receiver=receiver,
            recorded=antenna.is_file,
            progress=tell,
            **options,
        )
    figures, problem = outcome.figures | antenna.figures(), outcome.problem
    decoded, missed = figures["frames"], figures["failed_frames"] or figures["lost_frames"]
    if problem and (missed or not figures["bursts"]):
        problem += f"; {antenna.diagnosis(receiver, decoded)}"
    return Outcome(figures, problem)

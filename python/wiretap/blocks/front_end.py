"""The radio's receiver as a block."""

import math
from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..catalog.codes import CodeLike, load_code
from ..channels import Isi
from ..core.arrays import Array
from ..core.batches import PROMPT_ITEMS
from ..waveform.burst import SAMPLES_PER_SYMBOL
from ..waveform.estimation import Received
from ..waveform.payload import Payload
from ..waveform.spectra import Spectra
from ..waveform.spikes import REACH, without_spikes
from ..waveform.survey import Hearing
from ..waveform.synchronizer import Synchronizer
from ..waveform.taps import MOST_TAPS
from ..waveform.tuning import REST, Tuned, Tuner
from .base import BasicBlock, Hierarchy, SyncBlock
from .coding import channel_tag
from .resampling import from_radio
from .running import guarded

_STATS = pmt.intern("stats")
_RETUNED = pmt.intern("wiretap_retuned")

# Samples for one call. They stay in the cache, and `stop` is prompt while searching through noise.
_BITE = 1 << 16


class _SpikeFilter(SyncBlock):
    def __init__(self, hearing: Hearing) -> None:
        super().__init__("wiretap_spike_filter", [np.complex64], [np.complex64])
        self._hearing = hearing
        self.set_history(2 * REACH + 1)
        self.set_min_output_buffer(0, PROMPT_ITEMS)

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        count = min(len(output_items[0]), _BITE)
        output_items[0][:count] = without_spikes(input_items[0][: count + 2 * REACH])
        self._hearing.add_samples(input_items[0][REACH:][:count], output_items[0][:count])
        return count


class _Tuning(BasicBlock):
    """Where the tuner moves, a tag gives the new shift."""

    def __init__(self, tuner: Tuner) -> None:
        super().__init__("wiretap_tuner", [np.complex64], [np.complex64])
        self._tuner, self._ready = tuner, deque[Tuned]()
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.set_min_output_buffer(0, PROMPT_ITEMS)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._ready else 1]

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        out, first, written = output_items[0], self.nitems_written(0), 0
        if not self._ready:
            count = min(len(input_items[0]), len(out), _BITE)
            for tag in self.get_tags_in_window(0, 0, count):
                # Samples that are given again would shift a later tag, so it waits for its turn.
                if before := tag.offset - self.nitems_read(0):
                    count = min(count, before)
                else:
                    self.add_item_tag(0, first, tag.key, tag.value, tag.srcid)
            self._ready.extend(self._tuner.push(input_items[0][:count].copy()))
            self.consume(0, count)
        while self._ready and written < len(out):
            samples, shift = self._ready.popleft()
            if shift is not None:
                self.add_item_tag(0, first + written, _RETUNED, pmt.from_double(shift))
            count = min(len(samples), len(out) - written)
            out[written : written + count] = samples[:count]
            if count < len(samples):
                self._ready.appendleft(Tuned(samples[count:]))
            written += count
        return written


class _BurstReceiver(BasicBlock):
    def __init__(
        self, payload: Payload, emulate: bool, synchronizer: Synchronizer, hearing: Hearing
    ) -> None:
        super().__init__("wiretap_burst_receiver", [np.complex64], [np.complex64])
        self._payload, self._emulate, self._hearing = payload, emulate, hearing
        self._synchronizer = synchronizer
        self._ready: deque[tuple[Array, list[tuple[Any, ...]]]] = deque()
        self._tags: deque[Any] = deque(maxlen=4096)
        self.set_output_multiple(payload.items)
        self.set_relative_rate(1, 2 * SAMPLES_PER_SYMBOL)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.message_port_register_out(_STATS)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._ready else 1]

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if not self._ready:
            samples = input_items[0][: max(_BITE, self._synchronizer.wanted)]
            samples = samples[: self._read_tags(len(samples))]
            for start, received in self._synchronizer.push(samples):
                self._queue(start, received)
            self.consume(0, len(samples))
        if not self._ready:
            return 0
        frame, tags = self._ready.popleft()
        for tag in tags:
            self.add_item_tag(0, self.nitems_written(0), *tag)
        output_items[0][: len(frame)] = frame
        return len(frame)

    def _read_tags(self, count: int) -> int:
        """Those of the next `count` samples, or of fewer if the tuner moves. Returns how many."""
        for tag in sorted(self.get_tags_in_window(0, 0, count), key=lambda tag: tag.offset):
            if not pmt.eq(tag.key, _RETUNED):
                self._tags.append(tag)
            elif before := tag.offset - self.nitems_read(0):
                return int(before)
            else:
                self._synchronizer.retune(pmt.to_double(tag.value))
        return count

    def _queue(self, start: int, received: Received) -> None:
        frame, channel = self._payload.frame(received, self._emulate)
        tags = [] if self._emulate else [channel_tag(channel)]
        end = start + min(len(frame), self._payload.symbols) * SAMPLES_PER_SYMBOL
        while self._tags and self._tags[0].offset < end:
            tag = self._tags.popleft()
            tags.append((tag.key, tag.value, tag.srcid))
        self._ready.append((frame, tags))
        self._hearing.add_burst(received)
        found = {
            "bursts": self._hearing.bursts,
            "snr": received.channel.snr,
            "taps": np.array(received.channel.taps),
            "offset": received.frequency,
            "swapped": received.swapped,
        }
        self.message_port_pub(_STATS, pmt.to_pmt(found))


class radio_receiver(Hierarchy):
    """Samples from a radio to whole frames, each tagged with its channel for the decoder.

    With `emulate` the frames are equalised and untagged, ready for an emulated channel. Each
    burst's SNR and taps are published on `stats`. `sides` is as for the transmitter. Alice may
    be anywhere in the sampled band.
    """

    _rest: float = REST

    def __init__(
        self,
        code: CodeLike,
        emulate: bool = False,
        sides: bool = False,
        samples_per_symbol: float = 2,
    ) -> None:
        payload, size = Payload(load_code(code), sides), gr.sizeof_gr_complex
        resampler, hearing = from_radio(samples_per_symbol), Hearing(samples_per_symbol)
        synchronizer = self._synchronizer(payload, emulate)
        receiver = _BurstReceiver(payload, emulate, synchronizer, hearing)
        super().__init__("wiretap_radio_receiver", [size], [size])
        self.hearing, self.synchronizer = hearing, synchronizer
        self.spectra = synchronizer.spectra
        tuning = _Tuning(Tuner(payload.symbols, samples_per_symbol, self._rest))
        for block in resampler:
            block.set_min_output_buffer(0, PROMPT_ITEMS)
        self.connect(self, _SpikeFilter(hearing), tuning, *resampler, receiver, self)
        self.give_messages("stats", receiver)

    def _synchronizer(self, payload: Payload, equalize: bool) -> Synchronizer:
        return Synchronizer(payload.symbols, payload.most_taps(equalize))

    @property
    def bursts(self) -> int:
        return self.hearing.bursts

    @property
    def channel(self) -> Isi | None:
        """The last burst's."""
        return self.hearing.last.channel if self.hearing.last else None


class SurveyingReceiver(radio_receiver):
    """Estimates every echo, and not only as many as the decoder can use. It keeps `spectra`."""

    # A signal is measured against the noise at its own frequency, so the first one found is kept.
    _rest = math.inf

    def _synchronizer(self, payload: Payload, equalize: bool) -> Synchronizer:
        return Synchronizer(payload.symbols, MOST_TAPS, Spectra(payload.symbols))

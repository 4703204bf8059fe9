"""What is known of each SoapySDR driver, from its source. No hardware was tested."""

from dataclasses import dataclass

from ...blocks.feeder import LONGEST_QUEUE


@dataclass(frozen=True)
class Driver:
    """What SoapySDR cannot be asked. The defaults serve a driver of which nothing is known.

    Attributes:
        name: of the radio, for messages.
        package: how the name of its package ends, after `soapysdr-module-`, if Debian has one.
        home: where its source is, if there is no such package.
        queue: at most this many samples lie between the sink and the air.
        stream: arguments of a transmitter's stream.
        usual_rate: the least sample rate to take when none is given.
        least_rate: it offers lower rates, which its converters cannot do.
        takes_any_rate: also between those that it lists.
        folds: no digital filter follows its analogue one, so all the noise in that is sampled.
        gain_is_reduction: a larger gain gives a weaker signal.
    """

    name: str = "radio"
    package: str | None = None
    home: str | None = None
    queue: int = LONGEST_QUEUE
    stream: str = ""
    usual_rate: float = 0
    least_rate: float = 0
    takes_any_rate: bool = False
    folds: bool = False
    gain_is_reduction: bool = False


# Each queue is rounded up, for what the radio itself holds.
DRIVERS = {
    # 32 buffers of 4,096. The narrowest filter of an x40 is 1.5 MHz wide.
    "bladerf": Driver("bladeRF", "bladerf", queue=40 * 4096, usual_rate=2e6, folds=True),
    # SoapyHackRF and libhackrf hold 19 buffers between them, and fill one more.
    "hackrf": Driver(
        "HackRF",
        "hackrf",
        queue=22 * 131_072,
        usual_rate=8e6,
        least_rate=2e6,
        takes_any_rate=True,
        folds=True,
    ),
    # Left to itself it would hold four seconds of samples at the default rate.
    "lime": Driver("LimeSDR", "lms7", queue=2 * 131_072, stream="bufferLength=131072"),
    # A few buffers of 4,096, and perhaps a network's.
    "plutosdr": Driver("Pluto", home="github.com/pothosware/SoapyPlutoSDR", queue=16 * 4096),
    # Its filter of 600 kHz cuts the default signal, and the next is 1.536 MHz wide.
    "sdrplay": Driver(
        "SDRplay",
        home="github.com/pothosware/SoapySDRPlay3",
        usual_rate=2e6,
        gain_is_reduction=True,
    ),
    # A B200 has 16 frames of 2,048. It lists the rates of its clock, which follows the rate.
    "uhd": Driver("USRP", "uhd", queue=64 * 2048, takes_any_rate=True),
    "miri": Driver(package="mirisdr"),
    **{
        name: Driver(package=name)
        for name in (
            "airspy",
            "audio",
            "osmosdr",
            "redpitaya",
            "remote",
            "rfspace",
            "rtlsdr",
            "xtrx",
        )
    },
}


VIRTUAL = "zmq"
"""The one driver that is ours, and not SoapySDR's."""


def arguments_of(device: str) -> dict[str, str]:
    pairs = (pair.partition("=") for pair in device.split(","))
    return {key.strip(): value.strip() for key, _, value in pairs}


def driver_behind(device: str) -> Driver:
    """One driver may stand in front of another, as in `driver=remote,remote:driver=hackrf`."""
    arguments = arguments_of(device)
    first = arguments.pop("driver", "")
    return next((DRIVERS[x] for x in (*arguments.values(), first) if x in DRIVERS), Driver())

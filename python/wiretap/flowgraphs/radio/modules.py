"""SoapySDR's driver modules: which are installed, and what else gr-soapy cannot ask of them."""

import ctypes

from ...core.errors import require
from .drivers import DRIVERS, arguments_of


class _Kwargs(ctypes.Structure):
    _fields_ = (
        ("size", ctypes.c_size_t),
        ("keys", ctypes.POINTER(ctypes.c_char_p)),
        ("values", ctypes.POINTER(ctypes.c_char_p)),
    )


def driver_of(device: str) -> str:
    """The driver that SoapySDR's text names, or nothing."""
    return arguments_of(device).get("driver", "")


def cure_for(driver: str) -> str:
    """How to get a driver that is missing."""
    if (name := driver.lower()) not in DRIVERS:
        return (
            "check its name, and install its module; `apt-cache search soapysdr-module` lists some"
        )
    if name != driver:
        return f"write driver={name}"
    if package := DRIVERS[name].package:
        return f"install the package soapysdr-module-{package}"
    return f"build its module from {DRIVERS[name].home}"


def _library() -> ctypes.CDLL:
    """The SoapySDR that gr-soapy itself uses, which is found through its bindings."""
    from gnuradio import soapy

    return ctypes.CDLL(soapy.soapy_python.__file__)


def set_unlisted_rate(device: str, transmit: bool, rate: float) -> None:
    """For a radio that is open, and that SoapySDR therefore shares. gr-soapy would refuse."""
    library = _library()
    library.SoapySDRDevice_makeStrArgs.restype = ctypes.c_void_p
    library.SoapySDRDevice_lastError.restype = ctypes.c_char_p

    def check(done: object) -> None:
        cause = library.SoapySDRDevice_lastError().decode(errors="replace")
        require(done, f"its sample rate cannot be {rate:.10g} Hz: {cause}")

    check(handle := ctypes.c_void_p(library.SoapySDRDevice_makeStrArgs(device.encode())))
    try:
        channel = 0 if transmit else 1, ctypes.c_size_t(0)
        check(library.SoapySDRDevice_setSampleRate(handle, *channel, ctypes.c_double(rate)) == 0)
    finally:
        library.SoapySDRDevice_unmake(handle)


def installed_drivers() -> list[str]:
    """Loads SoapySDR's modules, which opens no radio. GNU Radio has no call for this."""
    library = _library()
    library.SoapySDR_listModules.restype = ctypes.POINTER(ctypes.c_char_p)
    library.SoapySDR_getLoaderResult.restype = _Kwargs
    library.SoapySDR_loadModules()
    count = ctypes.c_size_t()
    paths = library.SoapySDR_listModules(ctypes.byref(count))
    results = [library.SoapySDR_getLoaderResult(paths[n]) for n in range(count.value)]
    return sorted({r.keys[n].decode() for r in results for n in range(r.size) if not r.values[n]})

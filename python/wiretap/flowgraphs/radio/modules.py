"""SoapySDR's driver modules: which are installed, and the package that has each."""

import ctypes

# Debian and conda-forge name a module's package after its driver, but for these.
_OTHER_NAMES = {"lime": "lms7", "miri": "mirisdr"}
_PACKAGED = {
    "airspy",
    "audio",
    "bladerf",
    "hackrf",
    "osmosdr",
    "redpitaya",
    "remote",
    "rfspace",
    "rtlsdr",
    "uhd",
    "xtrx",
    *_OTHER_NAMES,
}


class _Kwargs(ctypes.Structure):
    _fields_ = (
        ("size", ctypes.c_size_t),
        ("keys", ctypes.POINTER(ctypes.c_char_p)),
        ("values", ctypes.POINTER(ctypes.c_char_p)),
    )


def arguments_of(device: str) -> dict[str, str]:
    pairs = (pair.partition("=") for pair in device.split(","))
    return {key.strip(): value.strip() for key, _, value in pairs}


def driver_of(device: str) -> str:
    """The driver that SoapySDR's text names, or nothing."""
    return arguments_of(device).get("driver", "")


def cure_for(driver: str) -> str:
    """How to get a driver that is missing."""
    if (name := driver.lower()) not in _PACKAGED:
        return (
            "check its name, and install its module; `apt-cache search soapysdr-module` lists some"
        )
    if name != driver:
        return f"write driver={name}"
    return f"install the package soapysdr-module-{_OTHER_NAMES.get(name, name)}"


def installed_drivers() -> list[str]:
    """Loads SoapySDR's modules, which opens no radio. GNU Radio has no call for this."""
    from gnuradio import soapy

    # The library that gr-soapy itself uses is found through its bindings.
    library = ctypes.CDLL(soapy.soapy_python.__file__)
    library.SoapySDR_listModules.restype = ctypes.POINTER(ctypes.c_char_p)
    library.SoapySDR_getLoaderResult.restype = _Kwargs
    library.SoapySDR_loadModules()
    count = ctypes.c_size_t()
    paths = library.SoapySDR_listModules(ctypes.byref(count))
    results = [library.SoapySDR_getLoaderResult(paths[n]) for n in range(count.value)]
    return sorted({r.keys[n].decode() for r in results for n in range(r.size) if not r.values[n]})

"""The radio front end: bursts, synchronisation, SoapySDR devices and sample files."""

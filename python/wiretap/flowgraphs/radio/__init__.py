"""The transport of a SoapySDR radio, or of a recording of one."""

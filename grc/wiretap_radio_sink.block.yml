id: wiretap_radio_sink
label: Wiretap Radio Sink
category: '[Wiretap]/Radio'
flags: [python, throttle]

parameters:
-   id: device
    label: Device
    dtype: string
    default: ''
-   id: frequency
    label: Frequency (Hz)
    dtype: real
    default: '0'
-   id: rate
    label: Samples a second
    dtype: real
    default: 2e6
-   id: gain
    label: Gain (dB)
    dtype: raw
    default: None
-   id: antenna
    label: Antenna
    dtype: string
    default: ''
    hide: part
-   id: bandwidth
    label: Bandwidth (Hz)
    dtype: raw
    default: None
    hide: part

inputs:
-   label: samples
    domain: stream
    dtype: complex

templates:
    imports: from gnuradio import wiretap
    make: wiretap.Radio(${device}, ${frequency}, ${rate}, ${gain}, ${antenna} or None, bandwidth=${bandwidth}).sink()
    callbacks:
    - self.${id}.set_gain(0, self.${id}.get_gain_range(0).minimum() if (${gain}) is None else (${gain}))

documentation: |-
    Transmits with a SoapySDR radio, set up as the command line sets it up, and prints what the radio
    reports. Nothing opens without a device and a frequency.

    Input: samples.

    Device: SoapySDR's text, such as driver=lime.
    Gain: None for the lowest.
    Antenna: empty for the driver's own.
    Bandwidth: None for the narrowest that holds the sample rate.

file_format: 1

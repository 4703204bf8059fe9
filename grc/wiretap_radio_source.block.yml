id: wiretap_radio_source
label: Wiretap Radio Source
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

outputs:
-   label: samples
    domain: stream
    dtype: complex

templates:
    imports: from gnuradio import wiretap
    make: wiretap.Radio(${device}, ${frequency}, ${rate}, ${gain}, ${antenna} or None, bandwidth=${bandwidth}).source()
    callbacks:
    - self.${id}.set_gain(0, self.${id}.get_gain(0) if (${gain}) is None else (${gain}))

documentation: |-
    Receives with a SoapySDR radio, set up as the command line sets it up, and prints what the radio
    reports. Nothing opens without a device and a frequency.

    Output: samples.

    Device: SoapySDR's text, such as driver=lime.
    Gain: None for the middle of its range. Automatic gain is turned off. On an SDRplay this is a
    reduction.
    Antenna: empty for the driver's own.
    Bandwidth: None for the narrowest that holds the sample rate.

file_format: 1

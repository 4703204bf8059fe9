id: wiretap_radio_transmitter
label: Wiretap Radio Transmitter
category: '[Wiretap]/Radio'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'isi-hashed'"
-   id: sides
    label: Side messages
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['Not carried', 'In the burst']
    hide: part
-   id: samples_per_symbol
    label: Samples a symbol
    dtype: real
    default: '2'
-   id: live_rate
    label: Live sample rate
    dtype: real
    default: '0'

inputs:
-   label: symbols
    domain: stream
    dtype: complex

outputs:
-   label: samples
    domain: stream
    dtype: complex

asserts:
- ${ wiretap.load_code(code).symbols >= 256 }
- ${ 1.99 <= samples_per_symbol <= 1000 }
- ${ live_rate >= 0 }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.radio_transmitter(${code}, sides=${sides}, samples_per_symbol=${samples_per_symbol}, live_rate=${live_rate})

documentation: |-
    Makes a burst of each frame, with a preamble and pilots, and shapes it with a root raised
    cosine. It opens no radio: connect a Wiretap Radio Sink to transmit.

    Input: whole frames of symbols.
    Output: samples, with an amplitude of about 0.2.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.
    Side messages: whether a burst carries those that follow each frame from the Wiretap Encoder.
    Samples a symbol: the sample rate over the symbol rate; it need not be whole.
    Live sample rate: the radio's, or 0 for a file. Silence then fills every pause, and pushes the
    last burst out of the driver.

file_format: 1

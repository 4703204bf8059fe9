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

templates:
    imports: from gnuradio import wiretap
    make: wiretap.radio_transmitter(${code}, sides=${sides})

documentation: |-
    Makes a burst of each frame, with a preamble and pilots, and shapes it with a root raised
    cosine. It opens no radio: connect a Soapy sink to transmit.

    Input: whole frames of symbols.
    Output: two samples a symbol, with an amplitude of about 0.3.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.
    Side messages: whether a burst carries those that follow each frame from the Wiretap Encoder.

file_format: 1

id: wiretap_polar_decoder
label: Polar SC/List Decoder
category: '[Wiretap]/Stages/Polar'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'polar'"
-   id: channel
    label: Channel
    dtype: string
    default: ''
-   id: list_size
    label: List size
    dtype: int
    default: '1'
-   id: narrow
    label: Arithmetic
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [As the code says, 8-bit]
    hide: part

inputs:
-   label: samples
    domain: stream
    dtype: complex

outputs:
-   label: bits
    domain: stream
    dtype: byte

asserts:
- ${ wiretap.load_code(code).scheme == 'polar' }
- ${ wiretap.load_code(code).bob_channel(channel) }
- ${ 1 <= list_size <= 32 }
- ${ list_size == 1 or narrow == 'False' }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.polar_decoder(${code}, ${channel}, list_size=${list_size}, narrow=${narrow})
    callbacks:
    - set_channel(${channel})

documentation: |-
    Decodes a chain from its first block to its last. A chain with a failed block is tagged
    wiretap_failed; the next starts afresh.

    Input: samples, one a symbol.
    Output: secret bits, one a byte.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes. It must
    be a chained polar code.
    Channel: text such as awgn:snr=2; empty for the channel of Bob that the code was designed
    for. It can change while running.
    List size: 1 for successive cancellation, or up to 32.
    Arithmetic: 8-bit is faster when many frames wait, and loses under 0.05 dB. It has no list.

file_format: 1

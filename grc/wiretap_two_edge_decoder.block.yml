id: wiretap_two_edge_decoder
label: Two-Edge LDPC Decoder
category: '[Wiretap]/Stages/Two-Edge'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'two-edge'"
-   id: channel
    label: Channel
    dtype: string
    default: ''

inputs:
-   label: samples
    domain: stream
    dtype: complex

outputs:
-   label: bits
    domain: stream
    dtype: byte

asserts:
- ${ wiretap.load_code(code).scheme == 'two-edge' }
- ${ wiretap.load_code(code).bob_channel(channel) }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.two_edge_decoder(${code}, ${channel})
    callbacks:
    - set_channel(${channel})

documentation: |-
    Peeling and elimination on the erasure channel, and belief propagation on others. A frame
    that fails is tagged wiretap_failed.

    Input: samples, one a symbol.
    Output: secret bits, one a byte.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes. It must
    be a two-edge code.
    Channel: text such as awgn:snr=2; empty for the channel of Bob that the code was designed
    for. It can change while running.

file_format: 1

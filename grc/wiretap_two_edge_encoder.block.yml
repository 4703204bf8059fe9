id: wiretap_two_edge_encoder
label: Two-Edge LDPC Encoder
category: '[Wiretap]/Stages/Two-Edge'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'two-edge'"

inputs:
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ wiretap.load_code(code).scheme == 'two-edge' }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.two_edge_encoder(${code})

documentation: |-
    Sends a uniformly random word whose syndrome is the message.

    Input: secret bits, one a byte.
    Output: channel symbols.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes. It must
    be a two-edge code.

file_format: 1

id: wiretap_polar_encoder
label: Chained Polar Encoder
category: '[Wiretap]/Stages/Polar'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'polar'"

inputs:
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ wiretap.load_code(code).scheme == 'polar' }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.polar_encoder(${code})

documentation: |-
    Encodes one chain of polar blocks at a time, with fresh random bits, shaping and the prefix
    channel.

    Input: secret bits, one a byte.
    Output: channel symbols.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes. It must
    be a chained polar code.

file_format: 1

id: wiretap_encoder
label: Wiretap Encoder
category: '[Wiretap]/Coding'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'isi-hashed'"

inputs:
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ wiretap.load_code(code).antennas == 1 }
- ${ not wiretap.load_code(code).side_bits }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.encoder(${code})

documentation: |-
    The whole encoder of any code with one stream of symbols. Broadcast and SO-TCSM codes have
    encoders of their own.

    Input: secret bits, one a byte.
    Output: channel symbols.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.

file_format: 1

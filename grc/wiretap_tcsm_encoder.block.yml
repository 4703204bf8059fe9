id: wiretap_tcsm_encoder
label: SO-TCSM Encoder
category: '[Wiretap]/Stages/SO-TCSM'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'tcsm-4'"

inputs:
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   label: labels
    domain: stream
    dtype: byte

asserts:
- ${ wiretap.load_code(code).scheme in ('tcsm', 'sm-tc') }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.tcsm_encoder(${code})

documentation: |-
    The trellis encoder. Each frame ends in state 0.

    Input: secret bits, one a byte.
    Output: a constellation label for each symbol.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes. It must
    be an SO-TCSM code.

file_format: 1

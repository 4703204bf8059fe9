id: wiretap_trellis_encoder
label: Wiretap Trellis Encoder
category: '[Wiretap]/Stages/ISI'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'isi-hashed'"

inputs:
-   label: code bits
    domain: stream
    dtype: byte

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ hasattr(wiretap.load_code(code), 'modulator') }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.trellis_encoder(${code})

documentation: |-
    The inner trellis code, or plain BPSK if the code has none. Each frame starts in state 0 and
    ends with the code's guard.

    Input: code bits, one a byte.
    Output: channel symbols.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.

file_format: 1

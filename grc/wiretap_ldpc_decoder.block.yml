id: wiretap_ldpc_decoder
label: Punctured LDPC Decoder
category: '[Wiretap]/Stages/ISI'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'isi-punctured'"

inputs:
-   label: llrs
    domain: stream
    dtype: float

outputs:
-   label: bits
    domain: stream
    dtype: byte

asserts:
- ${ wiretap.load_code(code).scheme == 'punctured' }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.ldpc_decoder(${code})

documentation: |-
    Belief propagation, with no feedback to the detector. A frame that fails is tagged
    wiretap_failed.

    Input: LLRs of the code bits; positive means 1.
    Output: secret bits, one a byte.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes. It must
    be a punctured code.

file_format: 1

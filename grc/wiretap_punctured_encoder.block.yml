id: wiretap_punctured_encoder
label: Punctured LDPC Encoder
category: '[Wiretap]/Stages/ISI'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'isi-punctured'"

inputs:
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   label: code bits
    domain: stream
    dtype: byte

asserts:
- ${ wiretap.load_code(code).scheme == 'punctured' }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.punctured_encoder(${code})

documentation: |-
    Encodes the secret bits with fresh random bits, and leaves the secret bits out of the
    result.

    Input: secret bits, one a byte.
    Output: code bits, for the Trellis Encoder.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes. It must
    be a punctured code.

file_format: 1

id: wiretap_hash_decoder
label: Hashing Decoder
category: '[Wiretap]/Stages/Hashed'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'isi-hashed'"

inputs:
-   label: llrs
    domain: stream
    dtype: float

outputs:
-   label: bits
    domain: stream
    dtype: byte

asserts:
- ${ wiretap.load_code(code).scheme == 'hashed' }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.hash_decoder(${code})

documentation: |-
    Decodes the linear code, with no feedback to the detector, and removes the mask. A frame
    that fails is tagged wiretap_failed.

    Input: LLRs of the code bits; positive means 1.
    Output: secret bits, one a byte.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes. It must
    be a hashed code.

file_format: 1

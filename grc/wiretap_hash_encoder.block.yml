id: wiretap_hash_encoder
label: Hashing Encoder
category: '[Wiretap]/Stages/Hashed'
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
-   label: code bits
    domain: stream
    dtype: byte

asserts:
- ${ wiretap.load_code(code).scheme == 'hashed' }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.hash_encoder(${code})

documentation: |-
    Masks the secret bits with a hash of fresh random bits, encodes both, and adds the public
    coset.

    Input: secret bits, one a byte.
    Output: code bits, for the Trellis Encoder.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes. It must
    be a hashed code.

file_format: 1

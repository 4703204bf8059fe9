id: wiretap_mapper
label: Wiretap Mapper
category: '[Wiretap]/Stages/Hashed'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'qam'"

inputs:
-   label: code bits
    domain: stream
    dtype: byte

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ wiretap.load_code(code).scheme in ('hashed', 'punctured') }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.mapper(${code})

documentation: |-
    The modulation of a hashed code: QAM, carriers, a beam's symbols or a trellis code.

    Input: code bits from the Hash Encoder, one a byte.
    Output: channel symbols. A beam's need the Air block, which steers them.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.

file_format: 1

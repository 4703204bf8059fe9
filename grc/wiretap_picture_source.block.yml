id: wiretap_picture_source
label: Picture Source
category: '[Wiretap]/Measure and Show'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'qam'"

outputs:
-   label: bits
    domain: stream
    dtype: byte

asserts:
- ${ wiretap.load_code(code).secret_bits >= 72 }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.picture_source(${code})

documentation: |-
    A built-in picture, framed and repeated without end, for the Live View.

    Output: secret bits, one a byte.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.

file_format: 1

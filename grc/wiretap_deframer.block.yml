id: wiretap_deframer
label: Wiretap Deframer
category: '[Wiretap]/Stages'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'isi-hashed'"
-   id: pdus
    label: Data
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['Byte stream', 'PDUs']

inputs:
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   label: bytes
    domain: stream
    dtype: byte
    hide: ${ pdus == 'True' }
-   id: pdus
    domain: message
    optional: true
    hide: ${ pdus == 'False' }
-   id: lost
    domain: message
    optional: true

asserts:
- ${ wiretap.load_code(code).secret_bits >= 72 }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.deframer(${code}, pdus=${pdus})

documentation: |-
    Passes on the data of frames whose checksum holds. The first byte after a gap has the tag
    wiretap_offset.

    Input: secret bits, one a byte.
    Output: bytes, or whole PDUs; and on lost, the byte range of each gap.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.

file_format: 1

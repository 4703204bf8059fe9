id: wiretap_framer
label: Wiretap Framer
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
-   id: repair
    label: Repair frames, %
    dtype: real
    default: '0'

inputs:
-   label: bytes
    domain: stream
    dtype: byte
    hide: ${ pdus == 'True' }
-   id: pdus
    domain: message
    optional: true
    hide: ${ pdus == 'False' }

outputs:
-   label: bits
    domain: stream
    dtype: byte

asserts:
- ${ wiretap.load_code(code).secret_bits >= 72 }
- ${ 0 <= repair <= 400 }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.framer(${code}, pdus=${pdus}, repair=${repair})

documentation: |-
    Cuts data into numbered frames with a checksum, all inside the secret bits. A stream's last
    frame leaves when the stream ends; a PDU leaves at once. Up to 64 MB of PDUs wait for the link,
    and any more are dropped, with a warning.

    Input: bytes, or PDUs.
    Output: secret bits, one a byte.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.
    Repair frames: how many to add. From them a receiver restores as many lost frames.

file_format: 1

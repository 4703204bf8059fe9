id: wiretap_bob
label: Bob
category: '[Wiretap]'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'isi-hashed'"
-   id: channel
    label: Channel
    dtype: string
    default: ''
-   id: pdus
    label: Data
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['Byte stream', 'PDUs']
-   id: bits
    label: Bits output
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: key
    label: Key
    dtype: raw
    default: None
    hide: part
-   id: receiver
    label: Receiver
    dtype: int
    default: '1'
    hide: part

inputs:
-   label: samples
    domain: stream
    dtype: complex

outputs:
-   label: bytes
    domain: stream
    dtype: byte
    hide: ${ pdus == 'True' }
-   label: bits
    domain: stream
    dtype: byte
    hide: ${ bits == 'False' }
-   id: pdus
    domain: message
    optional: true
    hide: ${ pdus == 'False' }
-   id: lost
    domain: message
    optional: true

asserts:
- ${ wiretap.load_code(code).bob_channel(channel, receiver) }
- ${ wiretap.load_code(code).checked_key(key) or not key }
- ${ wiretap.load_code(code).secret_bits >= 72 }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.bob(${code}, ${channel}, pdus=${pdus}, bits=${bits}, key=${key}, receiver=${receiver})
    callbacks:
    - set_channel(${channel})

documentation: |-
    Decodes and checks frames. A lost frame is never passed on.

    Input: samples, one a symbol, beginning at the start of a frame.
    Output: bytes, or PDUs; optionally the decoded secret bits; and on lost, the byte range of
    each gap.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.
    Channel: text such as awgn:snr=2; empty for the channel of Bob that the code was designed
    for. It can change while running.
    Key: for a code that spends one, a key file's name in quotes, or the ID of a Throwaway Key.
    Receiver: which one to be, if the code serves several.

file_format: 1

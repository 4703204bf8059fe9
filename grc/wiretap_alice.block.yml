id: wiretap_alice
label: Alice
category: '[Wiretap]'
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
-   id: bits
    label: Reference output
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: key
    label: Key
    dtype: raw
    default: None
    hide: part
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
-   label: symbols
    domain: stream
    dtype: complex
-   label: bits
    domain: stream
    dtype: byte
    hide: ${ bits == 'False' }

asserts:
- ${ wiretap.load_code(code).checked_key(key) or not key }
- ${ wiretap.load_code(code).secret_bits >= 72 }
- ${ 0 <= repair <= 400 }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.alice(${code}, pdus=${pdus}, bits=${bits}, key=${key}, repair=${repair})

documentation: |-
    Frames and encodes a message. Her random bits come from the operating system.

    Input: bytes, or PDUs.
    Output: channel symbols, one sample each; optionally the secret bits, as the reference for
    an Eve Probe or Error Counter.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.
    Key: for a code that spends one, a key file's name in quotes, or the ID of a Throwaway Key.
    Repair frames: how many to add. From them a receiver restores as many lost frames.

file_format: 1

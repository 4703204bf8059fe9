id: wiretap_encoder
label: Wiretap Encoder
category: '[Wiretap]/Stages'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'isi-hashed'"
-   id: key
    label: Key
    dtype: raw
    default: None
    hide: part

inputs:
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ wiretap.load_code(code).checked_key(key) or not key }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.encoder(${code}, ${key})

documentation: |-
    The whole encoder of any code. A code with side messages or several antennas needs the Air
    block after it, and not a plain channel.

    Input: secret bits, one a byte.
    Output: channel symbols, each frame followed by any side messages.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.
    Key: for a code that spends one, a key file's name in quotes, or the ID of a Throwaway Key.

file_format: 1

id: wiretap_broadcast_encoder
label: Broadcast Encoder
category: '[Wiretap]/Stages/Broadcast'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'polar-broadcast'"
-   id: key
    label: Key
    dtype: raw
    default: wiretap.ThrowawayKey()
-   id: private
    label: Private input
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: masked
    label: Mask the private input
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'all' if private == 'False' else 'none' }

inputs:
-   label: secret
    domain: stream
    dtype: byte
-   label: private
    domain: stream
    dtype: byte
    hide: ${ private == 'False' }

outputs:
-   label: symbols
    domain: stream
    dtype: complex
-   label: side_one
    domain: stream
    dtype: byte
-   label: side_two
    domain: stream
    dtype: byte

asserts:
- ${ wiretap.load_code(code).checked_key(key) }
- ${ private == 'False' or wiretap.load_code(code).private_bits > 0 }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.broadcast_encoder(${code}, ${key}, private=${private}, masked=${ private == 'True' and masked == 'True' })

documentation: |-
    Encodes one confidential message for two receivers. Each frame spends key, and the flowgraph
    ends with an error when the key runs out.

    Input: secret bits, one a byte; optionally the bits of a private message. These hide the
    secret ones, so they must be uniform and unknown to Eve, unless they are masked. The mask is
    a one-time pad, and spends a bit of key on each private bit.
    Output: symbols, and the side message of each receiver, one bit a byte. A side message may
    be public, but must arrive without error.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.
    Key: the name of a key file in quotes, from `gr-wiretap key`. Within one flowgraph, you may
    instead give the encoder and its receivers the ID of one Throwaway Key block.

file_format: 1

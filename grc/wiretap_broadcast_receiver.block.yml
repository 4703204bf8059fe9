id: wiretap_broadcast_receiver
label: Broadcast Receiver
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
-   id: receiver
    label: Receiver
    dtype: enum
    default: '1'
    options: ['1', '2']
-   id: channel
    label: Channel
    dtype: string
    default: ''
-   id: private
    label: Private output
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: masked
    label: It was masked
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'all' if private == 'False' else 'none' }

inputs:
-   label: samples
    domain: stream
    dtype: complex
-   label: side
    domain: stream
    dtype: byte

outputs:
-   label: secret
    domain: stream
    dtype: byte
-   label: private
    domain: stream
    dtype: byte
    hide: ${ private == 'False' }

asserts:
- ${ wiretap.load_code(code).checked_key(key) }
- ${ wiretap.load_code(code).bob_channel(channel, int(receiver)) }
- ${ private == 'False' or wiretap.load_code(code).private_bits > 0 }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.broadcast_receiver(${code}, ${key}, ${receiver}, ${channel}, private=${private}, masked=${ private == 'True' and masked == 'True' })
    callbacks:
    - set_channel(${channel})

documentation: |-
    Decodes a broadcast code as one of its two receivers. A chain with a failed block is tagged
    wiretap_failed, and so is every chain if the key is not the encoder's.

    Input: samples, one a symbol, and this receiver's side messages, one bit a byte. Both begin
    at the start of the same frame.
    Output: secret bits; optionally the bits of the private message.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.
    Key: the name of the receivers' key file in quotes, or the ID of the encoder's Throwaway
    Key block. The default is a key of its own, which decodes nothing.
    Channel: text such as bec:0.1; empty for the one that the code was designed for. It can
    change while running.

file_format: 1

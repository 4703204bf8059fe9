id: wiretap_decoder
label: Wiretap Decoder
category: '[Wiretap]/Stages'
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
-   label: bits
    domain: stream
    dtype: byte

asserts:
- ${ wiretap.load_code(code).bob_channel(channel, receiver) }
- ${ wiretap.load_code(code).checked_key(key) or not key }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.decoder(${code}, ${channel}, ${key}, ${receiver})
    callbacks:
    - set_channel(${channel})

documentation: |-
    The whole decoder of any code. A frame that fails is tagged wiretap_failed.

    Input: samples, one a symbol.
    Output: secret bits, one a byte.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.
    Channel: text such as awgn:snr=2; empty for the channel of Bob that the code was designed
    for. It can change while running.
    Key: for a code that spends one, a key file's name in quotes, or the ID of a Throwaway Key.
    Receiver: which one to be, if the code serves several.

file_format: 1

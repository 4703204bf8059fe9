id: wiretap_radio_loopback
label: Wiretap Radio Loopback
category: '[Wiretap]/Radio'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'isi-hashed'"
-   id: bob
    label: Bob's channel
    dtype: string
    default: ''
-   id: eve
    label: Eve's channel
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
-   id: samples_per_symbol
    label: Samples a symbol
    dtype: real
    default: '2'
    hide: part
-   id: live_rate
    label: Live sample rate
    dtype: real
    default: '0'

inputs:
-   label: bits
    domain: stream
    dtype: byte
-   label: from radio
    domain: stream
    dtype: complex

outputs:
-   label: to radio
    domain: stream
    dtype: complex
-   label: Bob
    domain: stream
    dtype: byte
-   id: bob
    domain: message
    optional: true
-   id: eve
    domain: message
    optional: true
-   id: radio
    domain: message
    optional: true

asserts:
- ${ wiretap.load_code(code).key_for_one_process(key) or not key }
- ${ wiretap.load_code(code).bob_channel(None, receiver) }
- ${ wiretap.load_code(code).bob_channel(bob) }
- ${ wiretap.load_code(code).eves(eve) }
- ${ 1.99 <= samples_per_symbol <= 1000 }
- ${ live_rate >= 0 }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.radio_loopback(${code}, ${bob}, ${eve}, ${key}, ${receiver}, ${samples_per_symbol}, ${live_rate})

documentation: |-
    The whole link around one full-duplex radio. What comes back is equalised, and emulated
    channels then give Bob and Eve their views. It opens no radio itself.

    Input: secret bits, one a byte; and the radio's samples.
    Output: samples for the radio; Bob's decoded bits; on bob and eve, their error counts; on
    radio, each burst's SNR and taps.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.
    Channels: text such as awgn:snr=2; empty for those that the code was designed for.
    Key: for a code that spends one; None makes a throwaway key.
    Receiver: which one to be, if the code serves several.
    Samples a symbol, Live sample rate: as for the Wiretap Radio Transmitter.

file_format: 1

id: wiretap_air
label: Wiretap Air
category: '[Wiretap]'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'isi-hashed'"
-   id: receivers
    label: Receivers
    dtype: int
    default: '1'
    hide: part
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
    hide: part
-   id: bob
    label: Bob's channel
    dtype: string
    default: ''
-   id: bob2
    label: Second receiver's
    dtype: string
    default: ''
    hide: ${ 'all' if receivers == 1 else 'none' }
-   id: eve
    label: Eve's channel
    dtype: string
    default: ''
-   id: seed
    label: Seed
    dtype: raw
    default: None
    hide: part

inputs:
-   label: symbols
    domain: stream
    dtype: complex

outputs:
-   label: Bob
    domain: stream
    dtype: complex
    multiplicity: ${ receivers }
-   label: Eve
    domain: stream
    dtype: complex
-   label: gains
    domain: stream
    dtype: complex
    vlen: ${ antennas }
    hide: ${ antennas == 1 }

asserts:
- ${ wiretap.load_code(code).receivers == receivers }
- ${ wiretap.load_code(code).antennas == antennas }
- ${ wiretap.load_code(code).bob_channels([bob, bob2][:receivers]) }
- ${ wiretap.load_code(code).eve_channel(eve) }
- ${ seed is None or hasattr(seed, '__index__') and 0 <= seed <= 2**64 }

templates:
    imports: from gnuradio import wiretap
    make: |-
        wiretap.air(${code}, [${bob}, ${bob2}][:${receivers}], ${eve}, seed=${seed})
    callbacks:
    - set_channels([${bob}, ${bob2}][:${receivers}], ${eve})

documentation: |-
    Every channel of any code. Side messages reach the receivers without error. With several
    antennas it draws the fading, and steers them as Alice would.

    Input: frames from Alice or the Wiretap Encoder.
    Output: each receiver's frames; Eve's samples; with several antennas, her gains.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.
    Receivers, Antennas: as many as the code has.
    Channels: text such as awgn:snr=2; empty for those that the code was designed for. They can
    change while running.
    Seed: None for fresh noise, or a whole number to repeat it.

file_format: 1

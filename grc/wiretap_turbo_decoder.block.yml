id: wiretap_turbo_decoder
label: Turbo Decoder
category: '[Wiretap]/Stages/ISI'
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

inputs:
-   label: samples
    domain: stream
    dtype: complex

outputs:
-   label: bits
    domain: stream
    dtype: byte

asserts:
- ${ hasattr(wiretap.load_code(code), 'modulator') }
- ${ wiretap.load_code(code).bob_channel(channel) }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.turbo_decoder(${code}, ${channel})
    callbacks:
    - set_channel(${channel})

documentation: |-
    The BCJR detector and the LDPC decoder in a loop that stops early. A frame that fails is
    tagged wiretap_failed.

    Input: samples, one a symbol.
    Output: secret bits, one a byte.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.
    Channel: text such as awgn:snr=2; empty for the channel of Bob that the code was designed
    for. It can change while running.

file_format: 1

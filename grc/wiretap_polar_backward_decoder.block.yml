id: wiretap_polar_backward_decoder
label: Polar Backward Decoder
category: '[Wiretap]/Stages/Polar'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'polar-chained'"
-   id: channel
    label: Channel
    dtype: string
    default: ''

inputs:
-   label: samples
    domain: stream
    dtype: complex
-   label: secret
    domain: stream
    dtype: byte

outputs:
-   label: random
    domain: stream
    dtype: byte

asserts:
- ${ wiretap.load_code(code).scheme == 'polar' }
- ${ wiretap.load_code(code).eve_channel(channel) }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.polar_backward_decoder(${code}, ${channel})
    callbacks:
    - set_channel(${channel})

documentation: |-
    An Eve who is told the message, and decodes Alice's random bits from the last block of a chain
    to the first. A frame in which she had to guess is tagged wiretap_failed. She succeeds on a
    code designed with --secrecy weak; a strong code has more random bits than she can decode.

    Input: Eve's samples, one a symbol, and the secret bits of the same frames, one a byte.
    Output: the random bits, one a byte.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes. It must
    be a chained polar code.
    Channel: text such as bec:0.6; empty for the channel of Eve that the code was designed for.
    It can change while running.

file_format: 1

id: wiretap_multistage_decoder
label: Multistage Decoder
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
- ${ wiretap.multistage(wiretap.load_code(code)) }
- ${ wiretap.load_code(code).bob_channel(channel) }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.multistage_decoder(${code}, ${channel})
    callbacks:
    - set_channel(${channel})

documentation: |-
    For a trellis code of several input bits: decodes the LDPC subcode of each bit in turn, given
    the ones before. With one input bit it is the Turbo Decoder. A frame that fails is tagged
    wiretap_failed.

    Input: samples, one a symbol.
    Output: secret bits, one a byte.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.
    Channel: text such as awgn:snr=2; empty for the channel of Bob that the code was designed
    for. It can change while running.

file_format: 1

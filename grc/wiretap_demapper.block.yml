id: wiretap_demapper
label: Wiretap Demapper
category: '[Wiretap]/Stages/Hashed'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'qam'"
-   id: channel
    label: Channel
    dtype: string
    default: ''

inputs:
-   label: samples
    domain: stream
    dtype: complex

outputs:
-   label: LLRs
    domain: stream
    dtype: float

asserts:
- ${ wiretap.load_code(code).scheme in ('hashed', 'punctured') }
- ${ wiretap.load_code(code).bob_channel(channel) }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.demapper(${code}, ${channel})
    callbacks:
    - set_channel(${channel})

documentation: |-
    Exact soft bits for a hashed code's modulation.

    Input: samples, one a symbol, beginning at the start of a frame.
    Output: LLRs for the Hash Decoder; positive means 1.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.
    Channel: text such as awgn:snr=10; empty for Bob's. It can change while running.

file_format: 1

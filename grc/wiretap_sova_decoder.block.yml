id: wiretap_sova_decoder
label: Soft-Output Viterbi Decoder
category: '[Wiretap]/Stages/SO-TCSM'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'tcsm-4'"
-   id: channel
    label: Channel
    dtype: string
    default: ''
-   id: delay
    label: Delay
    dtype: raw
    default: None

inputs:
-   label: samples
    domain: stream
    dtype: complex

outputs:
-   label: llrs
    domain: stream
    dtype: float

asserts:
- ${ wiretap.load_code(code).scheme == 'tcsm' }
- ${ wiretap.load_code(code).bob_channel(channel) }
- ${ delay is None or hasattr(delay, '__index__') and 1 <= delay <= 1 << 16 }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.sova_decoder(${code}, ${channel}, delay=${delay})
    callbacks:
    - set_channel(${channel})

documentation: |-
    Decodes SO-TCSM as it streams.

    Input: Bob's samples, without silent slots.
    Output: an LLR for each secret bit; positive means 1. A Binary Slicer turns them into bits
    for the deframer.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes. It must
    be an SO-TCSM code.
    Channel: text such as awgn:snr=2; empty for the channel of Bob that the code was designed
    for. It can change while running.
    Delay: in symbols; None for the code's own.

file_format: 1

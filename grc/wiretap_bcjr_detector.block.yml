id: wiretap_bcjr_detector
label: BCJR Detector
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
-   id: priors
    label: Priors input
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

inputs:
-   label: samples
    domain: stream
    dtype: complex
-   label: priors
    domain: stream
    dtype: float
    hide: ${ priors == 'False' }

outputs:
-   label: llrs
    domain: stream
    dtype: float

asserts:
- ${ hasattr(wiretap.load_code(code), 'modulator') }
- ${ wiretap.load_code(code).bob_channel(channel) }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.bcjr_detector(${code}, ${channel}, priors=${priors})
    callbacks:
    - set_channel(${channel})

documentation: |-
    Windowed BCJR over the trellis code and the channel together.

    Input: samples, one a symbol; optionally prior LLRs of the code bits.
    Output: extrinsic LLRs of the code bits; positive means 1.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.
    Channel: text such as awgn:snr=2; empty for the channel of Bob that the code was designed
    for. It can change while running.

file_format: 1

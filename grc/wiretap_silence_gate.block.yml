id: wiretap_silence_gate
label: SO-TCSM Silence Gate
category: '[Wiretap]/Stages/SO-TCSM'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'tcsm-4'"
-   id: antennas
    label: Antennas
    dtype: int
    default: '4'
-   id: channel
    label: Channel
    dtype: string
    default: ''
-   id: told
    label: Party
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['Bob', 'Eve']

inputs:
-   label: samples
    domain: stream
    dtype: complex
-   label: gains
    domain: stream
    dtype: complex
    vlen: ${ antennas }
-   label: state
    domain: stream
    dtype: complex
    vlen: ${ antennas }
    hide: ${ told == 'False' }

outputs:
-   label: samples
    domain: stream
    dtype: complex
-   label: gains
    domain: stream
    dtype: complex
    vlen: ${ antennas }
    hide: ${ told == 'False' }

asserts:
- ${ wiretap.load_code(code).scheme == 'tcsm' }
- ${ wiretap.load_code(code).antennas == antennas }
- ${ wiretap.load_code(code).bob_channel(channel) }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.silence_gate(${code}, ${channel}, told=${told})

documentation: |-
    Drops the slots in which Alice kept silent. Bob goes by his own gains, or with pilots by his
    samples. Eve is told Alice's channel state for this alone.

    Input: samples and their gains; for Eve, also the state that the mapper had.
    Output: the samples of active slots; for Eve, also their gains.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes. It must
    be an SO-TCSM code.
    Antennas: as many as the code has.
    Channel: Bob's; empty for the one that the code was designed for.

file_format: 1

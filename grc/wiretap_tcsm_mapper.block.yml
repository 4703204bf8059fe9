id: wiretap_tcsm_mapper
label: SO-TCSM Mapper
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
-   id: points
    label: Input
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['Labels', 'Noisy points']

inputs:
-   label: labels
    domain: stream
    dtype: ${ 'complex' if points == 'True' else 'byte' }
-   label: state
    domain: stream
    dtype: complex
    vlen: ${ antennas }

outputs:
-   label: antenna
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }

asserts:
- ${ wiretap.load_code(code).scheme in ('tcsm', 'sm-tc') }
- ${ wiretap.load_code(code).antennas == antennas }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.tcsm_mapper(${code}, points=${points})

documentation: |-
    Orders the antennas, turns the symbols and compensates, so that Bob receives the target
    constellation. It applies the code's power limit. SO-TCSM has no secrecy proof.

    Input: labels (or noisy points from a radio), and Bob's gains as Alice knows them.
    Output: one stream an antenna.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes. It must
    be an SO-TCSM code.
    Antennas: as many as the code has.

file_format: 1

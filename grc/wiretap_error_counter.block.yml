id: wiretap_error_counter
label: Error Counter
category: '[Wiretap]/Measure and Show'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'isi-hashed'"
-   id: restart_on
    label: Restart on
    dtype: raw
    default: None
    hide: part

inputs:
-   label: bits
    domain: stream
    dtype: byte
-   label: reference
    domain: stream
    dtype: byte

outputs:
-   id: stats
    domain: message
    optional: true

asserts:
- ${ wiretap.load_code(code) }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.error_counter(${code})
    callbacks:
    - reset(${restart_on})

documentation: |-
    Counts wrong secret bits and frames.

    Input: decoded secret bits, and Alice's.
    Output: on stats, a dictionary of ber, fer and their counts.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.
    Restart on: a variable, such as a slider or Bob's channel. The counts start afresh whenever
    it changes.

file_format: 1

id: wiretap_eve_probe
label: Eve Probe
category: '[Wiretap]'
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
-   id: bits
    label: Bits output
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
    hide: part
-   id: attack
    label: Attack
    dtype: enum
    default: 'None'
    options: ['None', "'naive'", "'search'", "'correlated'", "'blind'"]
    option_labels: [Strongest, Naive, Search, Correlated, Blind]
    hide: ${ 'all' if antennas == 1 else 'none' }

inputs:
-   label: samples
    domain: stream
    dtype: complex
-   label: reference
    domain: stream
    dtype: byte
-   label: gains
    domain: stream
    dtype: complex
    vlen: ${ antennas }
    hide: ${ antennas == 1 }

outputs:
-   label: bits
    domain: stream
    dtype: byte
    hide: ${ bits == 'False' }
-   id: stats
    domain: message
    optional: true

asserts:
- ${ wiretap.load_code(code).eve_channel(channel) }
- ${ wiretap.load_code(code).antennas == antennas }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.eve_probe(${code}, ${channel}, bits=${bits}, attack=${ attack if int(antennas) > 1 else None })
    callbacks:
    - set_channel(${channel})

documentation: |-
    Runs the best attack that we have on Eve's samples, and counts her errors. An error rate of
    one half is not secrecy: read the report that comes with it.

    Input: Eve's samples, and Alice's secret bits.
    Output: on stats, a dictionary of ber, fer, their counts, and the secrecy report; optionally
    her guesses.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.
    Channel: text such as awgn:snr=2; empty for the channel of Eve that the code was designed
    for. It can change while running.
    Antennas: as many as the code has. With more than one, a third input takes Eve's gains, and the
    attack can be chosen.

file_format: 1

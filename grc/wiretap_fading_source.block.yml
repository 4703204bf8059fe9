id: wiretap_fading_source
label: Rayleigh Fading Source
category: '[Wiretap]/Channels/Fading'
flags: [python]

parameters:
-   id: antennas
    label: Antennas
    dtype: int
    default: '4'
-   id: bob
    label: Bob's channel
    dtype: string
    default: rayleigh:snr=20:coherence=50
-   id: eve
    label: Eve's channel
    dtype: string
    default: rayleigh:snr=20:coherence=50
-   id: seed
    label: Seed
    dtype: raw
    default: None
    hide: part

outputs:
-   label: bob
    domain: stream
    dtype: complex
    vlen: ${ antennas }
-   label: eve
    domain: stream
    dtype: complex
    vlen: ${ antennas }
    optional: false

asserts:
- ${ str(wiretap.parse_channel(bob)).startswith('rayleigh') }
- ${ str(wiretap.parse_channel(eve)).startswith('rayleigh') }
- ${ 2 <= antennas <= 256 }
- ${ seed is None or hasattr(seed, '__index__') and 0 <= seed <= 2**64 }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.fading_source(${antennas}, ${bob}, ${eve}, seed=${seed})

documentation: |-
    Block Rayleigh fading, with Eve's gains correlated to Bob's if her channel says so.

    Output: for Bob and for Eve, a vector of the antennas' gains in each slot.

    Channels: text such as rayleigh:snr=20:coherence=50:correlation=0.9.
    Seed: None for fresh random numbers, or a whole number to repeat them.

file_format: 1

id: wiretap_fading_channel
label: Multi-Antenna Channel
category: '[Wiretap]/Channels/Fading'
flags: [python]

parameters:
-   id: antennas
    label: Antennas
    dtype: int
    default: '4'
-   id: channel
    label: Channel
    dtype: string
    default: rayleigh:snr=20:coherence=50
-   id: seed
    label: Seed
    dtype: raw
    default: None
    hide: part

inputs:
-   label: antenna
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }
-   label: gains
    domain: stream
    dtype: complex
    vlen: ${ antennas }

outputs:
-   label: samples
    domain: stream
    dtype: complex

asserts:
- ${ str(wiretap.parse_channel(channel)).startswith('rayleigh') }
- ${ 2 <= antennas <= 256 }
- ${ seed is None or hasattr(seed, '__index__') and 0 <= seed <= 2**64 }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.fading_channel(${antennas}, ${channel}, seed=${seed})
    callbacks:
    - set_channel(${channel})

documentation: |-
    Sums the antennas' streams, each times its gain, and adds noise.

    Input: one stream an antenna, and the gains from a Rayleigh Fading Source.
    Output: samples.

    Channel: its SNR is used, and can change while running.
    Seed: None for fresh random numbers, or a whole number to repeat them.

file_format: 1

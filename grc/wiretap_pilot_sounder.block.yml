id: wiretap_pilot_sounder
label: Pilot Sounder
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
    default: rayleigh:snr=20:coherence=50:pilots=10
-   id: seed
    label: Seed
    dtype: raw
    default: None
    hide: part

inputs:
-   label: gains
    domain: stream
    dtype: complex
    vlen: ${ antennas }

outputs:
-   label: pilots
    domain: stream
    dtype: complex
    vlen: ${ antennas }

asserts:
- ${ wiretap.parse_channel(channel).pilots > 0 }
- ${ 2 <= antennas <= 256 }
- ${ seed is None or hasattr(seed, '__index__') and 0 <= seed <= 2**64 }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.pilot_sounder(${antennas}, ${channel}, seed=${seed})

documentation: |-
    Sends pilots of 1 from each antenna, once a coherence block.

    Input: a vector of gains for each slot.
    Output: a vector of noisy samples for each pilot.

    Channel: gives the SNR, the coherence and the number of pilots.
    Seed: None for fresh random numbers, or a whole number to repeat them.

file_format: 1

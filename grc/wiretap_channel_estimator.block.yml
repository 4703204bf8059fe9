id: wiretap_channel_estimator
label: MMSE Channel Estimator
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

inputs:
-   label: pilots
    domain: stream
    dtype: complex
    vlen: ${ antennas }

outputs:
-   label: gains
    domain: stream
    dtype: complex
    vlen: ${ antennas }

asserts:
- ${ wiretap.parse_channel(channel).pilots > 0 }
- ${ 2 <= antennas <= 256 }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.channel_estimator(${antennas}, ${channel})

documentation: |-
    The minimum mean square error estimate of Rayleigh gains.

    Input: a vector of received samples for each pilot of 1.
    Output: the estimated gains, once for each slot of the block.

    Channel: gives the SNR, the coherence and the number of pilots.

file_format: 1

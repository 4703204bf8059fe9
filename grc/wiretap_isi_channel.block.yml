id: wiretap_isi_channel
label: ISI Channel
category: '[Wiretap]/Channels'
flags: [python]

parameters:
-   id: taps
    label: Taps
    dtype: complex_vector
    default: '[0.2360-0.7195j, 0.6230+0.1061j, -0.1314-0.0994j]'
-   id: snr
    label: Es/N0 (dB)
    dtype: real
    default: '-7.01'
-   id: seed
    label: Seed
    dtype: raw
    default: None
    hide: part

inputs:
-   label: symbols
    domain: stream
    dtype: complex

outputs:
-   label: samples
    domain: stream
    dtype: complex

asserts:
- ${ 1 <= len(taps) <= 32 and any(taps) }
- ${ all(abs(tap) < float('inf') for tap in taps) }
- ${ abs(snr) <= 100 }
- ${ seed is None or hasattr(seed, '__index__') and 0 <= seed <= 2**64 }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.isi_channel(${taps}, ${snr}, seed=${seed})
    callbacks:
    - set_taps(${taps})
    - set_snr(${snr})

documentation: |-
    Intersymbol interference and Gaussian noise that never repeats.

    Input: symbols of unit energy.
    Output: samples.

    Taps: used as given, without normalising. They and the SNR can change while running.
    Seed: None for fresh noise, or a whole number to repeat it.

file_format: 1

id: wiretap_channel
label: Wiretap Channel
category: '[Wiretap]/Channels'
flags: [python]

parameters:
-   id: channel
    label: Channel
    dtype: string
    default: awgn:snr=2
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
- ${ seed is None or hasattr(seed, '__index__') and 0 <= seed <= 2**64 }
- ${ not str(wiretap.parse_eves(channel).worst()).startswith('rayleigh') }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.channel(${channel}, seed=${seed})
    callbacks:
    - set_channel(${channel})

documentation: |-
    Any channel model, memoryless or not. Its noise never repeats.

    Input: symbols of unit energy.
    Output: samples.

    Channel: bec:0.25, bsc:0.02, awgn:snr=2, isi:snr=2:taps=1,0.5j or dmc:file=w.csv. It can
    change while running: for a slider named snr, write "awgn:snr=%g" % snr. Companion does not
    follow a variable inside an f-string.
    Of a set of channels, such as bec:0.55..0.9, it gives the one that hears most of white symbols.
    Seed: None for fresh noise, or a whole number to repeat it.

file_format: 1

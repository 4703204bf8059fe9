id: wiretap_radio_receiver
label: Wiretap Radio Receiver
category: '[Wiretap]/Radio'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'isi-hashed'"
-   id: emulate
    label: Output
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['For a decoder', 'For an emulated channel']
-   id: sides
    label: Side messages
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: ['Not carried', 'In the burst']
    hide: part
-   id: samples_per_symbol
    label: Samples a symbol
    dtype: real
    default: '2'

inputs:
-   label: samples
    domain: stream
    dtype: complex

outputs:
-   label: frames
    domain: stream
    dtype: complex
-   id: stats
    domain: message
    optional: true

asserts:
- ${ wiretap.load_code(code).symbols >= 256 }
- ${ 1.99 <= samples_per_symbol <= 1000 }

templates:
    imports: from gnuradio import wiretap
    make: wiretap.radio_receiver(${code}, emulate=${emulate}, sides=${sides}, samples_per_symbol=${samples_per_symbol})

documentation: |-
    Finds bursts, recovers timing, clock, frequency and phase, and estimates the taps and the
    noise.

    Input: samples from any radio or recording.
    Output: whole frames, one sample a symbol. For a decoder, each is tagged with its channel;
    for an emulated channel, they are equalised. On stats, each burst's SNR and taps.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.
    Side messages: whether a burst carries those that follow each frame from the Wiretap Encoder.
    Samples a symbol: the sample rate over the symbol rate; it need not be whole.

file_format: 1

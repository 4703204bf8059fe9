id: wiretap_live_view
label: Live View
category: '[Wiretap]/Measure and Show'
flags: [python, need_qt_gui]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: "'qam'"
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   label: Alice
    domain: stream
    dtype: byte
-   label: Bob
    domain: stream
    dtype: byte
-   label: Eve
    domain: stream
    dtype: byte
-   id: eve
    domain: message
    optional: true

asserts:
- ${ wiretap.load_code(code).secret_bits >= 72 }

templates:
    imports: from gnuradio import wiretap
    make: |-
        wiretap.live_view(${code})
        self._${id}_win = self.${id}.widget()
        ${ gui_hint() % f'self._{id}_win' }

documentation: |-
    The Picture Source's picture as Alice, Bob and Eve have it, a gauge of what Eve can hear, and
    the verdict.

    Input: Alice's secret bits, Bob's decoded bits and Eve's guesses; on eve, an Eve Probe's stats.

    Code: a Wiretap Code variable, or the name of a bundled code or code file in quotes.

file_format: 1

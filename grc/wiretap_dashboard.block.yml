id: wiretap_dashboard
label: Wiretap Dashboard
category: '[Wiretap]/Measure and Show'
flags: [python, need_qt_gui]

parameters:
-   id: receivers
    label: Receivers
    dtype: int
    default: '1'
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   id: bob
    domain: message
    multiplicity: ${ receivers }
    optional: true
-   id: eve
    domain: message
    optional: true

asserts:
- ${ 1 <= receivers <= 8 }

templates:
    imports: from gnuradio import wiretap
    make: |-
        wiretap.dashboard(${receivers})
        self._${id}_win = self.${id}.widget()
        ${ gui_hint() % f'self._{id}_win' }

documentation: |-
    Shows each party's error rates over the last three seconds, and the secrecy report.

    Input: the stats of an Error Counter for each receiver, and of an Eve Probe.

file_format: 1

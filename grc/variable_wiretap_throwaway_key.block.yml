id: variable_wiretap_throwaway_key
label: Throwaway Key
category: '[Wiretap]'
flags: [show_id, python]

value: ${ wiretap.ThrowawayKey() }

templates:
    imports: from gnuradio import wiretap
    var_make: self.${id} = ${id} = wiretap.ThrowawayKey()

documentation: |-
    An endless key for a Broadcast Encoder and its receivers in one flowgraph: give each of them
    this block's ID as its Key. It is drawn afresh on each run and cannot be shared, so it suits
    demonstrations only. For a real link, make a key file with `gr-wiretap key`.

file_format: 1

id: variable_wiretap_code
label: Wiretap Code
category: '[Wiretap]'
flags: [show_id, python]

parameters:
-   id: source
    label: Code
    dtype: file_open
    default: isi-hashed

value: ${ wiretap._code_variable(source) }

asserts:
- ${ wiretap.load_code(source) }

templates:
    imports: from gnuradio import wiretap
    var_make: self.${id} = ${id} = wiretap.load_code(${source})

documentation: |-
    A wiretap code, for the encoder, the decoder and the other blocks to share. Its sizes can be
    used in other blocks' parameters: secret_bits, random_bits and symbols.

    Code: a name from `gr-wiretap codes`, or a code file, which may lie beside the flowgraph.

file_format: 1

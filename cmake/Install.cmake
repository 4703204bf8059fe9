# Where the module, its block definitions and the examples go.
include(GNUInstallDirs)

set(data_folder "${CMAKE_INSTALL_DATADIR}")
if(SKBUILD)
  set(GR_PYTHON_DIR .)
  set(data_folder "${SKBUILD_DATA_DIR}/share")
elseif(NOT GR_PYTHON_DIR)
  # The folder under the prefix that the interpreter searches, or else the customary one.
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c [[
import os, site, sys
prefix = os.path.join(os.path.abspath(sys.argv[1]), "")
folders = [*site.getsitepackages(), site.getusersitepackages()]
inside = [folder[len(prefix):] for folder in folders if folder.startswith(prefix + "lib")]
print(inside[0] if inside else "lib/python%d.%d/site-packages" % sys.version_info[:2])
]] "${CMAKE_INSTALL_PREFIX}"
    OUTPUT_VARIABLE GR_PYTHON_DIR OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()

install(TARGETS _kernels LIBRARY DESTINATION "${GR_PYTHON_DIR}/gnuradio/wiretap")
install(DIRECTORY python/wiretap DESTINATION "${GR_PYTHON_DIR}/gnuradio"
        PATTERN "__pycache__" EXCLUDE PATTERN "*.so" EXCLUDE)
install(DIRECTORY grc/ DESTINATION "${data_folder}/gnuradio/grc/blocks")
install(DIRECTORY apps/ DESTINATION "${data_folder}/gnuradio/examples/wiretap"
        USE_SOURCE_PERMISSIONS PATTERN "__pycache__" EXCLUDE)
install(DIRECTORY docs DESTINATION "${data_folder}/doc/gr-wiretap" PATTERN "__pycache__" EXCLUDE)
install(FILES README.md LICENSE DESTINATION "${data_folder}/doc/gr-wiretap")

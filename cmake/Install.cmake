include(GNUInstallDirs)

# The folder under the prefix that the interpreter searches, or else the customary one.
execute_process(
  COMMAND "${Python_EXECUTABLE}" -c [[
import os, site, sys
prefix = os.path.join(os.path.abspath(sys.argv[1]), "")
folders = [*site.getsitepackages(), site.getusersitepackages()]
inside = [folder[len(prefix):] for folder in folders if folder.startswith(prefix + "lib")]
print(inside[0] if inside else "lib/python%d.%d/site-packages" % sys.version_info[:2])
]] "${CMAKE_INSTALL_PREFIX}"
  OUTPUT_VARIABLE site_folder OUTPUT_STRIP_TRAILING_WHITESPACE)
if(NOT GR_PYTHON_DIR)
  set(GR_PYTHON_DIR "${site_folder}")
endif()

install(TARGETS _kernels LIBRARY DESTINATION "${GR_PYTHON_DIR}/gnuradio/wiretap")
install(DIRECTORY python/wiretap DESTINATION "${GR_PYTHON_DIR}/gnuradio"
        PATTERN "__pycache__" EXCLUDE PATTERN "*.so" EXCLUDE)
install(DIRECTORY grc/ DESTINATION "${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks")
install(DIRECTORY apps/ DESTINATION "${CMAKE_INSTALL_DATADIR}/gnuradio/examples/wiretap"
        USE_SOURCE_PERMISSIONS PATTERN "__pycache__" EXCLUDE)

if(IS_ABSOLUTE "${GR_PYTHON_DIR}")
  set(site_from_bin "${GR_PYTHON_DIR}")
else()
  file(RELATIVE_PATH site_from_bin "/${CMAKE_INSTALL_BINDIR}" "/${GR_PYTHON_DIR}")
endif()
configure_file(cmake/gr-wiretap.in script/gr-wiretap @ONLY)
install(PROGRAMS "${CMAKE_CURRENT_BINARY_DIR}/script/gr-wiretap" DESTINATION "${CMAKE_INSTALL_BINDIR}")

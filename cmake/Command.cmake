# The gr-wiretap command. For a wheel, pip writes its own.
if(IS_ABSOLUTE "${GR_PYTHON_DIR}")
  set(site_from_bin "${GR_PYTHON_DIR}")
else()
  file(RELATIVE_PATH site_from_bin "/${CMAKE_INSTALL_BINDIR}" "/${GR_PYTHON_DIR}")
endif()
configure_file(cmake/gr-wiretap.in script/gr-wiretap @ONLY)
install(PROGRAMS "${CMAKE_CURRENT_BINARY_DIR}/script/gr-wiretap" DESTINATION "${CMAKE_INSTALL_BINDIR}")

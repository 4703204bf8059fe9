# A pybind11 before 2.12 misreads NumPy 2's arrays. An isolated build of a wheel has no NumPy to ask.
execute_process(COMMAND "${Python_EXECUTABLE}" -c "import numpy; print(numpy.__version__)"
                OUTPUT_VARIABLE numpy_version OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
if(numpy_version VERSION_GREATER_EQUAL 2 AND pybind11_VERSION VERSION_LESS 2.12)
  message(FATAL_ERROR "NumPy ${numpy_version} needs pybind11 2.12 or later, but "
                      "${pybind11_VERSION} was found in ${pybind11_DIR}. Name a newer one with "
                      "-Dpybind11_DIR, or use the NumPy that GNU Radio was built for.")
endif()

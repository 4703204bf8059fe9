# Defines the target m4ri. Its pkg-config file cannot be used: it requires libpng's development
# files, which the library does not need, and on Debian 13 its flags hold a literal @SIMD_CFLAGS@.
find_path(M4RI_INCLUDE_DIR m4ri/m4ri.h)
find_library(M4RI_LIBRARY m4ri)
if(NOT M4RI_INCLUDE_DIR OR NOT M4RI_LIBRARY)
  message(FATAL_ERROR "M4RI was not found; on Debian, install libm4ri-dev")
endif()
add_library(m4ri UNKNOWN IMPORTED)
set_target_properties(m4ri PROPERTIES IMPORTED_LOCATION "${M4RI_LIBRARY}"
                                      INTERFACE_INCLUDE_DIRECTORIES "${M4RI_INCLUDE_DIR}")

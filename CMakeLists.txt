cmake_minimum_required(VERSION 3.18)
project(gr-wiretap VERSION 0.1.0 LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
# Link-time optimisation costs build time and gains nothing across a handful of kernels.
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)

include(cmake/GnuradioPython.cmake)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(HWY REQUIRED IMPORTED_TARGET libhwy>=1.0)
pkg_check_modules(M4RI REQUIRED IMPORTED_TARGET m4ri)

file(GLOB kernel_sources CONFIGURE_DEPENDS lib/*.cc)
add_library(wiretap_kernels STATIC ${kernel_sources})
target_include_directories(wiretap_kernels PUBLIC include PRIVATE lib)
target_link_libraries(wiretap_kernels PRIVATE PkgConfig::HWY PkgConfig::M4RI)
target_compile_options(wiretap_kernels PUBLIC -Wall -Wextra)

file(GLOB binding_sources CONFIGURE_DEPENDS python/bindings/*.cc)
pybind11_add_module(_kernels ${binding_sources})
target_link_libraries(_kernels PRIVATE wiretap_kernels)

include(cmake/Install.cmake)

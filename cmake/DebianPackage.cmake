# `cpack` makes a .deb of what `cmake --install` would install, under the same prefix.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGING_INSTALL_PREFIX "${CMAKE_INSTALL_PREFIX}")
set(CPACK_PACKAGE_CONTACT "The gr-wiretap maintainers" CACHE STRING "The package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Wiretap codes for GNU Radio")
set(CPACK_PACKAGE_DESCRIPTION "Blocks and a command line for physical-layer security.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION comm)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

# The kernels load only in the Python that they were built for.
math(EXPR next_minor "${Python_VERSION_MINOR} + 1")
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS
       "python3 (>= 3.${Python_VERSION_MINOR})" "python3 (<< 3.${next_minor})" "gnuradio (>= 3.10)"
       python3-numpy python3-scipy python3-matplotlib python3-click python3-rich python3-zmq
       python3-h5py python3-zfec)
# The window of GNU Radio Companion needs these, and Debian's gnuradio does not depend on them.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gir1.2-gtk-3.0, librsvg2-common, fonts-dejavu-core")

include(CPack)

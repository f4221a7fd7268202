# `cpack` in the build folder makes the .deb files.

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The specloop contributors")
set(CPACK_PACKAGE_DESCRIPTION
    "specloop-cc runs a sequential C loop marked with #pragma specloop on all\n\
cores, with exactly the sequential result. specgeom and libspecgeom are\n\
exact Delaunay triangulation and other geometry built with it.")
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

get_cmake_property(CPACK_COMPONENTS_ALL COMPONENTS)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS_PRIVATE_DIRS ${CMAKE_LIBRARY_OUTPUT_DIRECTORY})

# Written here because CPack's own generator takes the plugin for a library.
set(control ${PROJECT_BINARY_DIR}/package/control)
file(WRITE ${control}/triggers "activate-noawait ldconfig\n")
file(WRITE ${control}/shlibs "libspecloop 0 specloop (>= ${PROJECT_VERSION})\n"
                             "libspecgeom 0 specloop (>= ${PROJECT_VERSION})\n")
set(CPACK_DEBIAN_SPECLOOP_PACKAGE_CONTROL_EXTRA ${control}/triggers ${control}/shlibs)

# What dpkg-shlibdeps cannot see: specloop-cc runs Clang, and the static libraries need hwloc's.
set(CPACK_DEBIAN_SPECLOOP_PACKAGE_NAME specloop)
set(CPACK_DEBIAN_SPECLOOP_PACKAGE_DEPENDS libhwloc-dev)
if(SPECLOOP_COMPILER)
  string(APPEND CPACK_DEBIAN_SPECLOOP_PACKAGE_DEPENDS ", clang-${SPECLOOP_LLVM_VERSION}")
endif()
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "specloop (= ${PROJECT_VERSION}), openmpi-bin")
set(CPACK_DEBIAN_MPI_DESCRIPTION "specgeom-mpi triangulates more points than one machine holds.")

include(CPack)

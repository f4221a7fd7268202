# A tree that can be moved: everything in it finds the rest by relative paths. The folders are
# therefore fixed as bin/, lib/, include/ and share/.

include(CMakePackageConfigHelpers)
set(package ${CMAKE_CURRENT_LIST_DIR}/package)
set(generated ${PROJECT_BINARY_DIR}/package)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME specloop)

# The shared and static library <name>, its headers, its pkg-config file and its CMake package.
function(specloop_install_library name headers description)
  cmake_parse_arguments(PARSE_ARGV 3 arg "" "REQUIRES;LIBRARIES;VARIABLES" "")
  set_property(TARGET ${name} PROPERTY INSTALL_RPATH $ORIGIN)
  install(TARGETS ${name} ${name}_static EXPORT ${name}Targets
          LIBRARY DESTINATION lib ARCHIVE DESTINATION lib INCLUDES DESTINATION include)
  install(DIRECTORY ${headers}/ DESTINATION include FILES_MATCHING PATTERN *.h)

  set(requires ${arg_REQUIRES})
  set(private_libraries ${arg_LIBRARIES})
  set(variables ${arg_VARIABLES})
  configure_file(${package}/library.pc.in ${generated}/${name}.pc @ONLY)
  install(FILES ${generated}/${name}.pc DESTINATION lib/pkgconfig)

  write_basic_package_version_file(${generated}/${name}ConfigVersion.cmake
                                   COMPATIBILITY SameMajorVersion)
  install(EXPORT ${name}Targets NAMESPACE ${name}:: DESTINATION lib/cmake/${name})
  install(FILES ${package}/${name}Config.cmake ${generated}/${name}ConfigVersion.cmake
          DESTINATION lib/cmake/${name})
endfunction()

# Every program that the folders so far build into bin/, each with its man page.
function(specloop_install_programs folder)
  get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    get_target_property(type ${target} TYPE)
    get_target_property(output ${target} RUNTIME_OUTPUT_DIRECTORY)
    if(NOT type STREQUAL "EXECUTABLE" OR NOT output STREQUAL CMAKE_RUNTIME_OUTPUT_DIRECTORY)
      continue()
    endif()
    get_target_property(program ${target} OUTPUT_NAME)
    if(NOT program)
      set(program ${target})
    endif()
    # MPI has a package of its own, so that nobody else needs it.
    set(component specloop)
    if(program MATCHES "-mpi$")
      set(component mpi)
    endif()
    set(export)
    if(target STREQUAL "specloop-cc")
      set(export EXPORT specloopTargets)
    endif()
    set_target_properties(${target} PROPERTIES INSTALL_RPATH $ORIGIN/../lib
                                               INSTALL_RPATH_USE_LINK_PATH ON)
    install(TARGETS ${target} ${export} RUNTIME DESTINATION bin COMPONENT ${component})
    install(FILES docs/man/${program}.1 DESTINATION share/man/man1 COMPONENT ${component} OPTIONAL)
  endforeach()
  get_directory_property(children DIRECTORY ${folder} SUBDIRECTORIES)
  foreach(child IN LISTS children)
    specloop_install_programs(${child})
  endforeach()
endfunction()

set(compiler_variable)
if(SPECLOOP_COMPILER)
  set(compiler_variable "compiler=\${prefix}/bin/specloop-cc\n")
  install(TARGETS specloop-frontend specloop-plugin LIBRARY DESTINATION lib/specloop)
  install(FILES ${package}/Speculate.cmake ${package}/replace-compiler.sh
          DESTINATION lib/cmake/specloop)
  specloop_install_library(specgeom workloads/include "Exact computational geometry on all cores"
                           REQUIRES specloop LIBRARIES "-pthread -lm")
endif()
specloop_install_library(specloop runtime/include "${PROJECT_DESCRIPTION}"
                         LIBRARIES "-lhwloc -pthread -lm" VARIABLES "${compiler_variable}")
specloop_install_programs(${PROJECT_SOURCE_DIR})

install(DIRECTORY docs/ DESTINATION share/doc/specloop PATTERN man EXCLUDE)
install(FILES LICENSE DESTINATION share/doc/specloop RENAME copyright)

if(PROJECT_IS_TOP_LEVEL)
  include(${CMAKE_CURRENT_LIST_DIR}/Debian.cmake)
endif()

enable_language(CXX)

find_program(SPECLOOP_LLVM_CONFIG llvm-config-${SPECLOOP_LLVM_VERSION} REQUIRED)
foreach(place includedir libdir bindir)
  execute_process(COMMAND ${SPECLOOP_LLVM_CONFIG} --${place} OUTPUT_VARIABLE llvm_${place}
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endforeach()
set(SPECLOOP_LLVM_TOOLS ${llvm_bindir} CACHE INTERNAL "")
find_library(SPECLOOP_LLVM_LIBRARY LLVM PATHS ${llvm_libdir} NO_DEFAULT_PATH REQUIRED)
find_library(SPECLOOP_CLANG_LIBRARY clang-cpp PATHS ${llvm_libdir} NO_DEFAULT_PATH REQUIRED)

set(front_end frontend/MarkLoops.cpp frontend/Pragma.cpp)
add_library(specloop-plugin MODULE ${front_end}
  Abi.cpp Places.cpp Plugin.cpp Speculate.cpp
  clones/Blocks.cpp clones/Calls.cpp clones/Checks.cpp clones/CloneSet.cpp clones/Frames.cpp
  clones/Library.cpp clones/Twin.cpp
  clones/Origins.cpp clones/Polls.cpp clones/Ranges.cpp clones/ReadOnly.cpp clones/Reductions.cpp
  clones/Registry.cpp clones/Transfers.cpp clones/Updates.cpp
  loop/Carried.cpp loop/Deferred.cpp loop/Dispatch.cpp loop/Extent.cpp loop/Markers.cpp
  loop/Outline.cpp loop/Predict.cpp loop/Shape.cpp)
# LLVM's headers are nearly all of the build time, so each half of the plugin reads them once.
get_target_property(sources specloop-plugin SOURCES)
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP pass)
set_source_files_properties(${front_end} PROPERTIES UNITY_GROUP front_end)
set_target_properties(specloop-plugin PROPERTIES
  PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/specloop
  CXX_STANDARD 17 CXX_VISIBILITY_PRESET hidden UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
target_include_directories(specloop-plugin PRIVATE . ../runtime/include)
target_include_directories(specloop-plugin SYSTEM PRIVATE ${llvm_includedir})
target_compile_definitions(specloop-plugin PRIVATE SPECLOOP_VERSION="${PROJECT_VERSION}" NDEBUG)
target_compile_options(specloop-plugin PRIVATE ${SPECLOOP_WARNINGS} -Wno-shadow -O1 -fno-exceptions
                       -fno-rtti)
# Linked with both, so that `opt`, which has no Clang in it, can load it too.
target_link_libraries(specloop-plugin PRIVATE ${SPECLOOP_CLANG_LIBRARY} ${SPECLOOP_LLVM_LIBRARY})

add_executable(specloop-cc driver/specloop-cc.c)
target_compile_definitions(specloop-cc PRIVATE _GNU_SOURCE SPECLOOP_CLANG="${SPECLOOP_CLANG}"
                           SPECLOOP_VERSION="${PROJECT_VERSION}")
target_compile_options(specloop-cc PRIVATE ${SPECLOOP_WARNINGS})
add_dependencies(specloop-cc specloop-plugin specloop)
# The build tree has the shape of an installed one.
configure_file(../runtime/include/specloop.h ${PROJECT_BINARY_DIR}/include/specloop.h COPYONLY)

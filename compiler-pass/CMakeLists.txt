enable_language(CXX)

find_program(SPECLOOP_LLVM_CONFIG llvm-config-${SPECLOOP_LLVM_VERSION} REQUIRED)
foreach(place includedir libdir bindir)
  execute_process(COMMAND ${SPECLOOP_LLVM_CONFIG} --${place} OUTPUT_VARIABLE llvm_${place}
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endforeach()
set(SPECLOOP_LLVM_TOOLS ${llvm_bindir} CACHE INTERNAL "")
find_library(SPECLOOP_LLVM_LIBRARY LLVM PATHS ${llvm_libdir} NO_DEFAULT_PATH REQUIRED)
find_library(SPECLOOP_CLANG_LIBRARY clang-cpp PATHS ${llvm_libdir} NO_DEFAULT_PATH REQUIRED)

# Two modules, since `opt` can load the pass but nothing that is linked with Clang.
add_library(specloop-frontend MODULE frontend/MarkLoops.cpp frontend/Pragma.cpp)
add_library(specloop-plugin MODULE
  Abi.cpp Places.cpp Plugin.cpp Speculate.cpp
  clones/Blocks.cpp clones/Calls.cpp clones/Checks.cpp clones/CloneSet.cpp clones/Frames.cpp
  clones/Groups.cpp clones/Guards.cpp clones/Library.cpp clones/Origins.cpp clones/Polls.cpp
  clones/Ranges.cpp clones/ReadOnly.cpp clones/Reductions.cpp clones/Registry.cpp
  clones/Transfers.cpp clones/Twin.cpp clones/Updates.cpp
  loop/Carried.cpp loop/Deferred.cpp loop/Dispatch.cpp loop/Extent.cpp loop/Markers.cpp
  loop/Outline.cpp loop/Predict.cpp loop/Shape.cpp)
foreach(module specloop-frontend specloop-plugin)
  # LLVM's headers are nearly all of the build time, so each module reads them once.
  set_target_properties(${module} PROPERTIES
    PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/specloop
    CXX_STANDARD 17 CXX_VISIBILITY_PRESET hidden UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_include_directories(${module} PRIVATE . ../runtime/include ../runtime/libc)
  target_include_directories(${module} SYSTEM PRIVATE ${llvm_includedir})
  target_compile_definitions(${module} PRIVATE SPECLOOP_VERSION="${PROJECT_VERSION}" NDEBUG)
  target_compile_options(${module} PRIVATE ${SPECLOOP_WARNINGS} -Wno-shadow -O1 -fno-exceptions
                         -fno-rtti)
  target_link_libraries(${module} PRIVATE ${SPECLOOP_LLVM_LIBRARY})
endforeach()
target_link_libraries(specloop-frontend PRIVATE ${SPECLOOP_CLANG_LIBRARY})

add_executable(specloop-cc driver/specloop-cc.c)
target_compile_definitions(specloop-cc PRIVATE _GNU_SOURCE SPECLOOP_CLANG="${SPECLOOP_CLANG}"
                           SPECLOOP_VERSION="${PROJECT_VERSION}")
target_compile_options(specloop-cc PRIVATE ${SPECLOOP_WARNINGS})
add_dependencies(specloop-cc specloop-frontend specloop-plugin specloop)
# The build tree has the shape of an installed one.
configure_file(../runtime/include/specloop.h ${PROJECT_BINARY_DIR}/include/specloop.h COPYONLY)

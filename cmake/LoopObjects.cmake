# Marked loops need specloop-cc, which this same build makes, so it cannot be CMake's C compiler.

find_program(SPECLOOP_CLANG clang-${SPECLOOP_LLVM_VERSION} REQUIRED)

# specloop_objects(<variable> MODE speculative|none SOURCES <file>... [FLAGS <flag>...])
#
# Compiles the sources and appends the objects to <variable>, for use as a target's sources in the
# same directory. Both modes use one Clang and one set of flags, so `none` is the fair baseline.
function(specloop_objects variable)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" MODE "SOURCES;FLAGS")
  set(compiler ${SPECLOOP_CLANG})
  set(tools)
  if(arg_MODE STREQUAL "speculative" AND TARGET specloop-cc)
    set(compiler specloop-cc)
    set(tools specloop-cc specloop-frontend specloop-plugin)
  endif()
  set(objects ${${variable}})
  foreach(source IN LISTS arg_SOURCES)
    get_filename_component(path ${source} ABSOLUTE)
    string(MAKE_C_IDENTIFIER ${source} name)
    set(object ${CMAKE_CURRENT_BINARY_DIR}/${variable}.${name}.${arg_MODE}.o)
    add_custom_command(
      OUTPUT ${object}
      COMMAND ${compiler} -std=gnu11 -O2 -fPIC ${SPECLOOP_WARNINGS} ${arg_FLAGS}
              -MD -MF ${object}.d -c ${path} -o ${object}
      DEPENDS ${path} ${tools}
      DEPFILE ${object}.d
      COMMENT "Building ${source} (${arg_MODE})"
      COMMAND_EXPAND_LISTS VERBATIM)
    list(APPEND objects ${object})
  endforeach()
  set(${variable} ${objects} PARENT_SCOPE)
endfunction()

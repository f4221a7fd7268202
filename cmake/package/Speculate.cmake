# specloop_speculate(<target>)
#
# Compiles the target's C sources with specloop-cc, whatever the project's C compiler is, and links
# the target to the runtime.
function(specloop_speculate target)
  get_property(compiler GLOBAL PROPERTY SPECLOOP_CC)
  set_property(TARGET ${target} PROPERTY C_COMPILER_LAUNCHER
               sh ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/replace-compiler.sh ${compiler})
  # Another compiler could read neither Clang's bitcode nor its precompiled headers.
  set_target_properties(${target} PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF
                                             DISABLE_PRECOMPILE_HEADERS ON)
  # As target_link_libraries() would, but without choosing one of its two signatures for the caller.
  set_property(TARGET ${target} APPEND PROPERTY LINK_LIBRARIES specloop::specloop)
  get_target_property(type ${target} TYPE)
  if(type MATCHES "STATIC|OBJECT")
    set_property(TARGET ${target} APPEND PROPERTY INTERFACE_LINK_LIBRARIES
                 $<LINK_ONLY:specloop::specloop>)
  endif()
  if(TARGET specloop-plugin)
    add_dependencies(${target} specloop-cc specloop-plugin)
  endif()
endfunction()

include(../common/Toolchain.cmake)

file(GLOB programs CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*.c)
list(FILTER programs EXCLUDE REGEX "^parts/")
foreach(program IN LISTS programs)
  string(REGEX REPLACE "\\.c$" "" name ${program})
  set(labels)
  # These depend most on what the compiler makes of the source.
  if(program MATCHES "^(language|loops|reductions)/")
    set(labels every-llvm)
  endif()
  specloop_toolchain_test(programs/${name} COMMAND check.py ${program} LABELS ${labels})
endforeach()

# The examples carry no directives, so that they read as a user's code.
foreach(example convex_hull:30000 graph_search:700 list_alignment:200 monte_carlo:40000
                seed_search:290 sparse_relaxation:6000 tree_walk:4000)
  string(REPLACE ":" ";" example ${example})
  list(POP_FRONT example name size)
  specloop_toolchain_test(examples/${name}
    COMMAND check.py ${PROJECT_SOURCE_DIR}/examples/${name}.c
            --directive "ARGUMENTS: ${size}" --directive "SHOWS: overlapped")
endforeach()

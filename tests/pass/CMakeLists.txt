# Each file is compiled by its RUN lines, and the IR or the messages are matched by FileCheck.
file(GLOB cases CONFIGURE_DEPENDS *.c)
foreach(case IN LISTS cases)
  get_filename_component(name ${case} NAME_WE)
  add_test(NAME pass.${name}
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run ${case} ${PROJECT_BINARY_DIR} ${SPECLOOP_LLVM_TOOLS})
  set_tests_properties(pass.${name} PROPERTIES LABELS every-llvm)
endforeach()

foreach(case Installed Packaged Fetched)
  string(TOLOWER ${case} name)
  add_test(NAME install.${name}
           COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_install.py ${case})
  set_tests_properties(install.${name} PROPERTIES TIMEOUT 1500 RESOURCE_LOCK install ENVIRONMENT
    "TEST_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/common")
endforeach()
# CPack first brings the build up to date, which must not happen under another test's feet.
set_tests_properties(install.packaged PROPERTIES RUN_SERIAL ON)

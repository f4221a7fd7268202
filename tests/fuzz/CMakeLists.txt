# The test builds the fuzzer itself, so that an ordinary build needs no sanitizer libraries.
add_test(NAME fuzz.readers
         COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/fuzz.py
                 --clang ${SPECLOOP_CLANG} --work ${CMAKE_CURRENT_BINARY_DIR}/work)
set_tests_properties(fuzz.readers PROPERTIES TIMEOUT 600)

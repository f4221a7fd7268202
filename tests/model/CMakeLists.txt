find_program(SPIN spin)
if(NOT SPIN)
  message(STATUS "spin is not installed, so the protocol's model is not checked")
  return()
endif()

foreach(case marks reused_slots three_workers without_release without_validation
             without_wake_barrier without_taking_over errand errand_without_release
             errand_without_swap)
  add_test(NAME model.${case}
           COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/check.py
                   ${SPIN} ${CMAKE_C_COMPILER} ${case})
endforeach()

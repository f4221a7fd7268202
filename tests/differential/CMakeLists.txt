include(../common/Toolchain.cmake)

# Twenty consecutive seeds share their compiler flags, so these cover each set of flags once.
foreach(seed RANGE 0 140 20)
  specloop_toolchain_test(differential/${seed} COMMAND fuzz.py --seed ${seed} --count 15
                          LABELS every-llvm)
endforeach()

include(../io/specgeom.cmake)
specgeom_tests(cli commands outputs safety)

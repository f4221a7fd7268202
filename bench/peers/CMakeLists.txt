# Drivers for other libraries. Each is built only if its library is
# installed, and only on request: `cmake --build build --target delaunay_peers cgal_peers`.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_custom_target(delaunay_peers)
add_custom_target(cgal_peers)

add_library(peer_main OBJECT EXCLUDE_FROM_ALL peer_main.c)
target_compile_options(peer_main PRIVATE ${SPECLOOP_WARNINGS})

function(delaunay_peer name source)
  add_executable(delaunay_${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(delaunay_${name} PRIVATE peer_main ${ARGN})
  add_dependencies(delaunay_peers delaunay_${name})
endfunction()

find_path(CGAL_INCLUDE_DIR CGAL/Delaunay_triangulation_3.h)
find_library(TBB_MALLOC_LIBRARY tbbmalloc)
if(CGAL_INCLUDE_DIR AND TBB_MALLOC_LIBRARY)
  enable_language(CXX)
  delaunay_peer(cgal delaunay_cgal.cpp tbb ${TBB_MALLOC_LIBRARY} mpfr gmp)
  add_executable(searches_cgal EXCLUDE_FROM_ALL searches_cgal.cpp)
  target_link_libraries(searches_cgal PRIVATE peer_main tbb ${TBB_MALLOC_LIBRARY} mpfr gmp)
  foreach(peer delaunay_cgal searches_cgal)
    target_compile_features(${peer} PRIVATE cxx_std_17)
    target_compile_definitions(${peer} PRIVATE CGAL_LINKED_WITH_TBB NDEBUG)
    target_compile_options(${peer} PRIVATE -O3 -march=native -frounding-math)
    add_dependencies(cgal_peers ${peer})
  endforeach()
endif()

# HXT has no installed header, and the driver declares the layout of this one version.
find_library(GMSH_4_8_LIBRARY libgmsh.so.4.8)
if(GMSH_4_8_LIBRARY)
  delaunay_peer(hxt delaunay_hxt.c ${GMSH_4_8_LIBRARY})
endif()

find_path(QHULL_INCLUDE_DIR libqhull_r/qhull_ra.h)
if(QHULL_INCLUDE_DIR)
  delaunay_peer(qhull delaunay_qhull.c qhull_r)
endif()

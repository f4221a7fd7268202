# Drivers for other libraries' Delaunay triangulations. Each is built only if its library is
# installed, and only on request: `cmake --build build --target delaunay_peers`.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_custom_target(delaunay_peers)

add_library(delaunay_peer_main OBJECT EXCLUDE_FROM_ALL delaunay_main.c)
target_compile_options(delaunay_peer_main PRIVATE ${SPECLOOP_WARNINGS})

function(delaunay_peer name source)
  add_executable(delaunay_${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(delaunay_${name} PRIVATE delaunay_peer_main ${ARGN})
  add_dependencies(delaunay_peers delaunay_${name})
endfunction()

find_path(CGAL_INCLUDE_DIR CGAL/Delaunay_triangulation_3.h)
find_library(TBB_MALLOC_LIBRARY tbbmalloc)
if(CGAL_INCLUDE_DIR AND TBB_MALLOC_LIBRARY)
  enable_language(CXX)
  delaunay_peer(cgal delaunay_cgal.cpp tbb ${TBB_MALLOC_LIBRARY} mpfr gmp)
  target_compile_features(delaunay_cgal PRIVATE cxx_std_17)
  target_compile_definitions(delaunay_cgal PRIVATE CGAL_LINKED_WITH_TBB NDEBUG)
  target_compile_options(delaunay_cgal PRIVATE -O3 -march=native -frounding-math)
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

add_library(specloop SHARED threads.c)
target_include_directories(specloop PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
add_library(specloop_static STATIC threads.c)
target_include_directories(specloop_static
                           PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)

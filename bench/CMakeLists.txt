add_subdirectory(no_gain)
add_subdirectory(peers)

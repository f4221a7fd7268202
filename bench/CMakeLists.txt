add_subdirectory(no_gain)

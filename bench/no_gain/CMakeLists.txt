specloop_program_pairs(dense_conflicts.c short_loop.c tiny_body.c)

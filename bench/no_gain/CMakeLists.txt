specloop_program_pairs(dense_conflicts.c row_copies.c short_loop.c tiny_body.c)

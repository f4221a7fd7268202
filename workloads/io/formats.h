/* The reader of each input format, and tests for the formats that have no magic number. */
#ifndef IO_FORMATS_H
#define IO_FORMATS_H

#include "reader.h"

/* These three get the file's own bytes, except that ASCII PLY may have been decoded. */
bool io_read_npy(io_reader *reader);
bool io_read_las(io_reader *reader);
bool io_read_ply(io_reader *reader);

/* The others get decoded text. */
bool io_read_delimited(io_reader *reader);
bool io_read_json(io_reader *reader);
bool io_read_obj(io_reader *reader);
bool io_read_off(io_reader *reader);
bool io_read_node(io_reader *reader);
bool io_read_ele(io_reader *reader);
bool io_read_qhull(io_reader *reader);
bool io_read_chemical(io_reader *reader);
bool io_read_wkt(io_reader *reader);

bool io_looks_like_json(const io_reader *reader);
bool io_looks_like_obj(const io_reader *reader);
bool io_looks_like_off(const io_reader *reader);
bool io_looks_like_node(const io_reader *reader);
bool io_looks_like_qhull(const io_reader *reader);
bool io_looks_like_chemical(const io_reader *reader);
bool io_looks_like_wkt(const io_reader *reader);

#endif

/* What every entry point does with its arguments. */
#ifndef SPECGEOM_API_CALL_H
#define SPECGEOM_API_CALL_H

#include "specgeom.h"

/* Copies the caller's options, of any version or NULL, to *options and checks their ranges. */
specgeom_status sg_read_options(const specgeom_options *given, specgeom_options *options,
                                specgeom_error *error);

/* Checks that the caller's points or boxes can be indexed. */
specgeom_status sg_check_rows(const char *what, const double *rows, size_t count, int dim,
                              specgeom_error *error);
specgeom_status sg_check_point_array(const specgeom_points *points, specgeom_error *error);

/* Checks that they are finite too. */
specgeom_status sg_check_points(const specgeom_points *points, specgeom_error *error);

/* Empties a result before anything can fail; NULL is an error. */
specgeom_status sg_clear_result(specgeom_indices *result, specgeom_error *error);

/* Between these two, the calling thread's marked loops use options->threads. */
int sg_enter_loops(const specgeom_options *options);
void sg_leave_loops(int entered);

#endif

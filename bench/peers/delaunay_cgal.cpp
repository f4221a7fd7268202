// CGAL with exact predicates and range insertion, which sorts the points. On several threads, its
// parallel 3D triangulation with the lock grid of its manual; it has none in 2D.
#include "peer.h"

#include <CGAL/Delaunay_triangulation_2.h>
#include <CGAL/Delaunay_triangulation_3.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <cstdlib>
#include <tbb/global_control.h>
#include <vector>

namespace {

using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using ParallelCells =
    CGAL::Triangulation_data_structure_3<CGAL::Triangulation_vertex_base_3<Kernel>,
                                         CGAL::Delaunay_triangulation_cell_base_3<Kernel>,
                                         CGAL::Parallel_tag>;
using Parallel = CGAL::Delaunay_triangulation_3<Kernel, ParallelCells>;

constexpr int lockGridSide = 50;

size_t inPlane(const std::vector<Kernel::Point_2> &points) {
    start_clock();
    CGAL::Delaunay_triangulation_2<Kernel> triangulation(points.begin(), points.end());
    stop_clock();
    return triangulation.number_of_faces();
}

size_t inSpace(const std::vector<Kernel::Point_3> &points) {
    start_clock();
    CGAL::Delaunay_triangulation_3<Kernel> triangulation(points.begin(), points.end());
    stop_clock();
    return triangulation.number_of_finite_cells();
}

size_t inParallel(const std::vector<Kernel::Point_3> &points, int threads) {
    tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
    start_clock();
    Parallel::Lock_data_structure locks(CGAL::bbox_3(points.begin(), points.end()), lockGridSide);
    Parallel triangulation(points.begin(), points.end(), &locks);
    stop_clock();
    return triangulation.number_of_finite_cells();
}

} // namespace

size_t compute(double *coordinates, size_t count, int dim, int threads) {
    std::vector<Kernel::Point_2> flat;
    std::vector<Kernel::Point_3> solid;
    for (const double *point = coordinates; point < coordinates + count * dim; point += dim) {
        if (dim == 2)
            flat.emplace_back(point[0], point[1]);
        else
            solid.emplace_back(point[0], point[1], point[2]);
    }
    std::free(coordinates);
    if (dim == 2)
        return inPlane(flat);
    return threads == 1 ? inSpace(solid) : inParallel(solid, threads);
}

// CGAL's spatial sort, kd-tree and box intersection in 3D. PEER_JOB is sort-median, sort-middle,
// kdtree or boxes; on several threads each uses CGAL's own parallel version.
#include "peer.h"

#include <CGAL/Kd_tree.h>
#include <CGAL/Search_traits_3.h>
#include <CGAL/Simple_cartesian.h>
#include <CGAL/box_intersection_d.h>
#include <CGAL/hilbert_sort.h>
#include <atomic>
#include <cstdlib>
#include <string>
#include <tbb/global_control.h>
#include <vector>

namespace {

using Kernel = CGAL::Simple_cartesian<double>;
using Box = CGAL::Box_intersection_d::Box_d<double, 3>;

// Far faster on a million boxes than the default of 10.
constexpr std::ptrdiff_t boxCutoff = 5000;

template <class Tag> size_t intersect(double *rows, size_t count) {
    std::vector<Box> boxes;
    boxes.reserve(count);
    for (double *row = rows; row < rows + 6 * count; row += 6)
        boxes.emplace_back(row, row + 3);
    std::atomic<size_t> pairs{0};
    start_clock();
    CGAL::box_self_intersection_d<Tag>(
        boxes.begin(), boxes.end(), [&](const Box &, const Box &) { pairs++; }, boxCutoff);
    stop_clock();
    return pairs;
}

template <class Tag> size_t run(const std::string &job, double *rows, size_t count) {
    if (job == "boxes")
        return intersect<Tag>(rows, count);
    std::vector<Kernel::Point_3> points;
    points.reserve(count);
    for (const double *row = rows; row < rows + 3 * count; row += 3)
        points.emplace_back(row[0], row[1], row[2]);
    CGAL::Kd_tree<CGAL::Search_traits_3<Kernel>> tree;
    if (job == "kdtree")
        tree.insert(points.begin(), points.end());
    start_clock();
    if (job == "kdtree")
        tree.build<Tag>();
    else if (job == "sort-median")
        CGAL::hilbert_sort<Tag>(points.begin(), points.end(), CGAL::Hilbert_sort_median_policy());
    else if (job == "sort-middle")
        CGAL::hilbert_sort(points.begin(), points.end(), CGAL::Hilbert_sort_middle_policy());
    else
        count = 0;
    stop_clock();
    return count;
}

} // namespace

size_t compute(double *coordinates, size_t count, int dim, int threads) {
    const char *setting = std::getenv("PEER_JOB");
    std::string job = setting ? setting : "";
    tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
    size_t results = 0;
    if (dim == (job == "boxes" ? 6 : 3))
        results = threads > 1 ? run<CGAL::Parallel_tag>(job, coordinates, count)
                              : run<CGAL::Sequential_tag>(job, coordinates, count);
    std::free(coordinates);
    return results;
}

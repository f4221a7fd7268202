#include "base/memory.h"

#include "base/error.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { CACHE_LINE = 64 };

static size_t round_up(size_t value, size_t unit) {
    return (value + unit - 1) / unit * unit;
}

void *sg_allocate(size_t count, size_t size) {
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX)
        return NULL;
    size_t unit = bytes >= SG_HUGE_PAGE / 4 ? SG_HUGE_PAGE : CACHE_LINE;
    bytes = round_up(bytes ? bytes : 1, unit);
    void *array = aligned_alloc(unit, bytes);
    if (array && unit == SG_HUGE_PAGE)
        madvise(array, bytes, MADV_HUGEPAGE);
    return array;
}

specgeom_status sg_allocate_indices(specgeom_indices *indices, size_t count, int width,
                                    specgeom_error *error) {
    int32_t *data = sg_allocate(count, width * sizeof *data);
    *indices = (specgeom_indices){data, data ? count : 0, width};
    return data ? SPECGEOM_OK : sg_out_of_memory(error);
}

void specgeom_indices_free(specgeom_indices *indices) {
    if (!indices)
        return;
    free(indices->data);
    *indices = (specgeom_indices){NULL, 0, 0};
}

static char *map_aligned(size_t bytes, size_t unit) {
    char *mapped = mmap(NULL, bytes + unit, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (mapped == MAP_FAILED)
        return NULL;
    size_t before = round_up((uintptr_t)mapped, unit) - (uintptr_t)mapped;
    if (before)
        munmap(mapped, before);
    munmap(mapped + before + bytes, unit - before);
    return mapped + before;
}

bool sg_region_reserve(sg_region *region, size_t bytes) {
    if (bytes <= region->bytes)
        return true;
    if (bytes < region->bytes + region->bytes / 2)
        bytes = region->bytes + region->bytes / 2;
    size_t unit = bytes >= SG_HUGE_PAGE ? SG_HUGE_PAGE : (size_t)sysconf(_SC_PAGESIZE);
    bytes = round_up(bytes, unit);
    char *base = map_aligned(bytes, unit);
    if (!base)
        return false;
    if (region->base && mremap(region->base, region->bytes, bytes, MREMAP_MAYMOVE | MREMAP_FIXED,
                               base) == MAP_FAILED) {
        munmap(base, bytes);
        return false;
    }
    if (unit == SG_HUGE_PAGE)
        madvise(base, bytes, MADV_HUGEPAGE);
    *region = (sg_region){base, bytes};
    return true;
}

size_t sg_region_stack(sg_region *region, size_t bytes) {
    enum { SHALLOW = 16 << 10 };
    size_t deep = round_up(bytes, SG_HUGE_PAGE) + SG_HUGE_PAGE, all = deep + SG_HUGE_PAGE;
    char *base = map_aligned(all, SG_HUGE_PAGE);
    if (!base)
        return 0;
    *region = (sg_region){base, all};
    madvise(base + deep - SG_HUGE_PAGE, SG_HUGE_PAGE, MADV_HUGEPAGE);
    return mprotect(base, SG_HUGE_PAGE, PROT_NONE) ? 0 : deep + SHALLOW;
}

void sg_region_discard(sg_region *region, size_t offset, size_t bytes) {
    madvise((char *)region->base + offset, bytes, MADV_DONTNEED);
}

void sg_region_free(sg_region *region) {
    if (region->base)
        munmap(region->base, region->bytes);
    *region = (sg_region){NULL, 0};
}

size_t sg_machine_memory(void) {
    size_t bytes = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE);
    FILE *file = fopen("/sys/fs/cgroup/memory.max", "re");
    if (!file)
        return bytes;
    char text[32];
    size_t limit = fgets(text, sizeof text, file) ? strtoull(text, NULL, 10) : 0;
    fclose(file);
    return limit && limit < bytes ? limit : bytes;
}

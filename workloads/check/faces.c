/* Faces are filed under their smallest vertex, and each vertex's few faces meet in a hash table. */
#include "check/faces.h"

#include "base/inline.h"
#include "base/memory.h"
#include "base/random.h"
#include "predicates/general.h"

#include <stdlib.h>
#include <string.h>

typedef struct face_key {
    uint32_t vertices[SG_MAX_DIM]; /* ascending */
    uint32_t face;
    bool odd;
} face_key;

SG_INLINE face_key key_of(const uint32_t *rows, int width, uint32_t face) {
    int left_out = (int)(face % width);
    const uint32_t *row = rows + (face - left_out);
    face_key key = {.face = face, .odd = left_out % 2};
    for (int i = 0; i < width - 1; i++) {
        uint32_t moving = row[i + (i >= left_out)];
        for (int j = 0; j < i; j++) {
            uint32_t here = key.vertices[j];
            key.odd ^= moving < here;
            key.vertices[j] = moving < here ? moving : here;
            moving = moving < here ? here : moving;
        }
        key.vertices[i] = moving;
    }
    return key;
}

/* Counts each face in places[its smallest vertex] if `filed` is NULL, else also writes it there. */
static void file_faces(const sg_complex *complex, uint32_t *places, uint32_t *filed) {
    int width = complex->width;
    for (size_t first = 0; first < complex->count * width; first += width) {
        const uint32_t *row = complex->rows + first;
        uint32_t least = UINT32_MAX, second = UINT32_MAX;
        for (int i = 0; i < width; i++) {
            uint32_t larger = row[i] > least ? row[i] : least;
            second = larger < second ? larger : second;
            least = row[i] < least ? row[i] : least;
        }
        for (int i = 0; i < width; i++) {
            uint32_t place = places[row[i] == least ? second : least]++;
            if (filed)
                filed[place] = (uint32_t)(first + i);
        }
    }
}

/* `keys` has room for `count` keys, and `table` for four times as many numbers. */
SG_INLINE sg_pairing pair_group(const uint32_t *rows, int width, const uint32_t *faces,
                                size_t count, face_key *keys, uint32_t *table, uint32_t *mates,
                                uint32_t clash[2]) {
    size_t slots = 4 * count;
    memset(table, 0, slots * sizeof *table);
    for (size_t i = 0; i < count; i++) {
        const face_key *key = &keys[i];
        keys[i] = key_of(rows, width, faces[i]);
        uint64_t hash = 0;
        for (int k = 1; k < width - 1; k++)
            hash = hash * 0x9e3779b97f4a7c15 + key->vertices[k];
        size_t slot = (size_t)((unsigned __int128)sg_hash(hash) * slots >> 64);
        while (table[slot] && memcmp(keys[table[slot] - 1].vertices, key->vertices,
                                     (width - 1) * sizeof(uint32_t)) != 0)
            slot = slot + 1 < slots ? slot + 1 : 0;
        if (!table[slot]) {
            table[slot] = (uint32_t)i + 1;
            mates[key->face] = SG_UNPAIRED;
            continue;
        }
        const face_key *earlier = &keys[table[slot] - 1];
        if (earlier->odd == key->odd || mates[earlier->face] != SG_UNPAIRED) {
            clash[0] = earlier->odd == key->odd ? earlier->face : mates[earlier->face];
            clash[1] = key->face;
            return SG_CLASH;
        }
        mates[earlier->face] = key->face;
        mates[key->face] = earlier->face;
    }
    return SG_PAIRED;
}

sg_pairing sg_pair_faces(const sg_complex *complex, uint32_t *mates, uint32_t clash[2]) {
    uint32_t *places = calloc(complex->vertex_count + 1, sizeof *places), largest = 0;
    if (!places)
        return SG_PAIRING_NO_MEMORY;
    file_faces(complex, places + 1, NULL);
    for (size_t vertex = 0; vertex < complex->vertex_count; vertex++) {
        largest = places[vertex + 1] > largest ? places[vertex + 1] : largest;
        places[vertex + 1] += places[vertex];
    }
    uint32_t *filed = sg_allocate(complex->count, complex->width * sizeof *filed);
    uint32_t *table = sg_allocate(largest, 4 * sizeof *table);
    face_key *keys = sg_allocate(largest, sizeof *keys);
    sg_pairing result = filed && table && keys ? SG_PAIRED : SG_PAIRING_NO_MEMORY;
    if (result == SG_PAIRED)
        file_faces(complex, places, filed);
    for (size_t vertex = 0, begin = 0; vertex < complex->vertex_count && result == SG_PAIRED;
         begin = places[vertex++]) {
        size_t count = places[vertex] - begin;
        result = complex->width == 4
                     ? pair_group(complex->rows, 4, filed + begin, count, keys, table, mates, clash)
                     : pair_group(complex->rows, complex->width, filed + begin, count, keys, table,
                                  mates, clash);
    }
    free(places);
    free(filed);
    free(table);
    free(keys);
    return result;
}

/* The C library functions that speculative chunks call a replacement of. The runtime makes its
 * tables from these lists, and the pass its read-only proofs, so the two cannot disagree. */
#ifndef SL_REPLACED_H
#define SL_REPLACED_H

/* What a function writes that the program can read, errno aside. */
enum sl_writes {
    SL_NOTHING,
    SL_NEW_BLOCK, /* the one that it returns */
    SL_FIRST,     /* what its first argument points to */
    SL_SECOND,
    SL_AFTER_SECOND,
    SL_ANYTHING,
};

enum {
    SL_ALSO_IN_PLACE = 1, /* the original is not safe on a worker thread */
    SL_CALLS_BACK = 2,
    SL_SELDOM = 4, /* as a rule, since blocks grow by doubling */
};

/* X(original, replacement, writes, flags); a list for each file. */
#define SL_LIBC_HEAP(X)                                                                            \
    X(malloc, sl_libc_allocate, SL_NOTHING, 0)                                                     \
    X(aligned_alloc, allocate_aligned, SL_NOTHING, 0)                                              \
    X(memalign, allocate_aligned, SL_NOTHING, 0)                                                   \
    X(free, release, SL_NOTHING, 0)                                                                \
    X(calloc, allocate_zeroed, SL_NEW_BLOCK, 0)                                                    \
    X(posix_memalign, allocate_aligned_to, SL_FIRST, 0)                                            \
    X(realloc, reallocate, SL_NEW_BLOCK, SL_SELDOM)                                                \
    X(reallocarray, reallocate_array, SL_NEW_BLOCK, SL_SELDOM)                                     \
    X(strdup, duplicate, SL_NEW_BLOCK, 0)                                                          \
    X(strndup, duplicate_prefix, SL_NEW_BLOCK, 0)

#define SL_LIBC_STRINGS(X)                                                                         \
    X(strlen, length, SL_NOTHING, 0)                                                               \
    X(strnlen, sl_libc_length, SL_NOTHING, 0)                                                      \
    X(memcmp, compare_bytes, SL_NOTHING, 0)                                                        \
    X(bcmp, compare_bytes, SL_NOTHING, 0)                                                          \
    X(strcmp, compare_strings, SL_NOTHING, 0)                                                      \
    X(strncmp, compare_prefixes, SL_NOTHING, 0)                                                    \
    X(strcasecmp, fold_strings, SL_NOTHING, 0)                                                     \
    X(strncasecmp, fold_prefixes, SL_NOTHING, 0)                                                   \
    X(memchr, find_byte, SL_NOTHING, 0)                                                            \
    X(memrchr, find_last_byte, SL_NOTHING, 0)                                                      \
    X(memmem, find_bytes, SL_NOTHING, 0)                                                           \
    X(strchr, find_character, SL_NOTHING, 0)                                                       \
    X(strchrnul, find_character_or_end, SL_NOTHING, 0)                                             \
    X(strrchr, find_last_character, SL_NOTHING, 0)                                                 \
    X(strstr, find_string, SL_NOTHING, 0)                                                          \
    X(strspn, span_inside, SL_NOTHING, 0)                                                          \
    X(strcspn, span_outside, SL_NOTHING, 0)                                                        \
    X(strpbrk, find_any, SL_NOTHING, 0)                                                            \
    X(atoi, parse_int, SL_NOTHING, 0)                                                              \
    X(atol, parse_decimal, SL_NOTHING, 0)                                                          \
    X(atoll, parse_decimal, SL_NOTHING, 0)                                                         \
    X(atof, parse_double, SL_NOTHING, 0)                                                           \
    X(memcpy, move, SL_FIRST, 0)                                                                   \
    X(memmove, move, SL_FIRST, 0)                                                                  \
    X(mempcpy, move_to_end, SL_FIRST, 0)                                                           \
    X(memset, fill, SL_FIRST, 0)                                                                   \
    X(strcpy, copy, SL_FIRST, 0)                                                                   \
    X(stpcpy, copy_to_end, SL_FIRST, 0)                                                            \
    X(strncpy, pad, SL_FIRST, 0)                                                                   \
    X(stpncpy, pad_to_end, SL_FIRST, 0)                                                            \
    X(strcat, append, SL_FIRST, 0)                                                                 \
    X(strncat, append_prefix, SL_FIRST, 0)                                                         \
    X(__memcpy_chk, move_checked, SL_FIRST, 0)                                                     \
    X(__memmove_chk, move_checked, SL_FIRST, 0)                                                    \
    X(__memset_chk, fill_checked, SL_FIRST, 0)                                                     \
    X(__strcpy_chk, copy_checked, SL_FIRST, 0)                                                     \
    X(__stpcpy_chk, copy_to_end_checked, SL_FIRST, 0)                                              \
    X(__strncpy_chk, pad_checked, SL_FIRST, 0)                                                     \
    X(__strcat_chk, append_checked, SL_FIRST, 0)                                                   \
    X(__strncat_chk, append_prefix_checked, SL_FIRST, 0)                                           \
    X(strsep, separate, SL_ANYTHING, 0)                                                            \
    X(strtok_r, tokenize, SL_ANYTHING, 0)                                                          \
    X(strtol, parse_strtol, SL_SECOND, 0)                                                          \
    X(strtoll, parse_strtol, SL_SECOND, 0)                                                         \
    X(strtoul, parse_strtoul, SL_SECOND, 0)                                                        \
    X(strtoull, parse_strtoul, SL_SECOND, 0)                                                       \
    X(strtod, parse_strtod, SL_SECOND, 0)                                                          \
    X(strtof, parse_strtof, SL_SECOND, 0)                                                          \
    X(strtold, parse_strtold, SL_SECOND, 0)

#define SL_LIBC_OUTPUT(X)                                                                          \
    X(printf, print_out, SL_NOTHING, SL_ALSO_IN_PLACE)                                             \
    X(fprintf, print, SL_NOTHING, SL_ALSO_IN_PLACE)                                                \
    X(vprintf, print_list_out, SL_NOTHING, SL_ALSO_IN_PLACE)                                       \
    X(vfprintf, print_list, SL_NOTHING, SL_ALSO_IN_PLACE)                                          \
    X(__printf_chk, print_out_checked, SL_NOTHING, SL_ALSO_IN_PLACE)                               \
    X(__fprintf_chk, print_checked, SL_NOTHING, SL_ALSO_IN_PLACE)                                  \
    X(__vprintf_chk, print_list_out_checked, SL_NOTHING, SL_ALSO_IN_PLACE)                         \
    X(__vfprintf_chk, print_list_checked, SL_NOTHING, SL_ALSO_IN_PLACE)                            \
    X(fwrite, write_items, SL_NOTHING, SL_ALSO_IN_PLACE)                                           \
    X(fputs, put_string, SL_NOTHING, SL_ALSO_IN_PLACE)                                             \
    X(puts, put_line, SL_NOTHING, SL_ALSO_IN_PLACE)                                                \
    X(fputc, put_character, SL_NOTHING, SL_ALSO_IN_PLACE)                                          \
    X(putc, put_character, SL_NOTHING, SL_ALSO_IN_PLACE)                                           \
    X(putchar, put_character_out, SL_NOTHING, SL_ALSO_IN_PLACE)                                    \
    X(fflush, flush, SL_NOTHING, SL_ALSO_IN_PLACE)                                                 \
    X(asprintf, format_anew, SL_ANYTHING, SL_ALSO_IN_PLACE)                                        \
    X(vasprintf, format_list_anew, SL_ANYTHING, SL_ALSO_IN_PLACE)                                  \
    X(snprintf, format_bounded, SL_FIRST, SL_ALSO_IN_PLACE)                                        \
    X(sprintf, format_freely, SL_FIRST, SL_ALSO_IN_PLACE)                                          \
    X(vsnprintf, format_list, SL_FIRST, SL_ALSO_IN_PLACE)                                          \
    X(vsprintf, format_list_freely, SL_FIRST, SL_ALSO_IN_PLACE)                                    \
    X(__snprintf_chk, format_checked, SL_FIRST, SL_ALSO_IN_PLACE)                                  \
    X(__sprintf_chk, format_freely_checked, SL_FIRST, SL_ALSO_IN_PLACE)                            \
    X(__vsnprintf_chk, format_list_checked, SL_FIRST, SL_ALSO_IN_PLACE)                            \
    X(__vsprintf_chk, format_list_freely_checked, SL_FIRST, SL_ALSO_IN_PLACE)

#define SL_LIBC_SORT(X)                                                                            \
    X(bsearch, search, SL_NOTHING, SL_ALSO_IN_PLACE | SL_CALLS_BACK)                               \
    X(qsort, sort, SL_FIRST, SL_ALSO_IN_PLACE | SL_CALLS_BACK)

#define SL_LIBC_SCAN(X) X(__isoc99_sscanf, scan, SL_AFTER_SECOND, SL_ALSO_IN_PLACE)

#define SL_LIBC(X)                                                                                 \
    SL_LIBC_HEAP(X) SL_LIBC_STRINGS(X) SL_LIBC_OUTPUT(X) SL_LIBC_SORT(X) SL_LIBC_SCAN(X)

#endif

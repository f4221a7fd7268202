/* A kernel is built a second time with WIDE, and that build runs where HAS_WIDE(). */
#ifndef SPECGEOM_BASE_WIDE_H
#define SPECGEOM_BASE_WIDE_H

#include <stdbool.h>

#if defined(__x86_64__) && !defined(SPECGEOM_SANITIZED) && __has_include(<sys/platform/x86.h>)
#include <sys/platform/x86.h>
#define WIDE __attribute__((target("avx2,fma,bmi,bmi2")))
#define HAS_WIDE() (CPU_FEATURE_ACTIVE(AVX2) && CPU_FEATURE_ACTIVE(FMA) && CPU_FEATURE_ACTIVE(BMI2))
#else
#define WIDE
#define HAS_WIDE() false
#endif

#endif

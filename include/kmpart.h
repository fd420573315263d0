/* The native interface of kmpart. Generated from src/ffi/native: do not edit. */

#ifndef KMPART_H
#define KMPART_H

#include <stddef.h>
#include <stdint.h>

#define KMPART_VERSION_MAJOR 0
#define KMPART_VERSION_MINOR 1
#define KMPART_VERSION_PATCH 0

/* The widths are fixed when the library is built, and equal those of idx_t and real_t. */
#define KMPART_IDX_WIDTH 32
#define KMPART_REAL_WIDTH 32

typedef int32_t kmp_idx;
typedef float kmp_real;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Why this thread's latest kmp_ call failed, or "" if it succeeded. The text is valid until the
 * thread's next such call.
 */
const char *kmp_last_error(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* KMPART_H */

#include "base/random.h"
#include "support/harness.h"

#define KERNEL_TEMPLATE "vec_check_kernel.h"
#include "base/simd_each.h"

SUITE(vec);

Test(vec, every_operation_matches_scalar_arithmetic_on_every_tier)
{
    for (uint64_t seed = 0; seed < 3000; seed++) {
        Random random = random_stream(seed, 0);
        uint8_t a[VEC_MAX_BYTES + 1], b[VEC_MAX_BYTES + 1];
        for (size_t i = 0; i < sizeof a; i++) {
            a[i] = (uint8_t)random_next(&random);
            b[i] = random_below(&random, 1 + seed % 100) ? a[i] : (uint8_t)random_next(&random);
        }
        const uint64_t mask = seed < 2 ? -seed : random_next(&random);
        for (SimdTier tier = 0; tier <= simd_best(); tier++) {
            const char *fault = SIMD_PICK(tier, check_vectors)(a + 1, b + 1, mask);
            if (fault)
                cr_assert_fail("seed %d, %s: %s", (int)seed, simd_name(tier), fault);
        }
    }
}

/* Kernel helper: the 16 bases at each position, from which seeds are hashed in 32-bit lanes.
 * Templates include this file. */

#define MOST_SIXTEENS 1088U

/* forward[i] becomes the 16 bases from position + i, and reverse[i], unless that is NULL, their
 * reverse complement. `count` is rounded up to a multiple of 16. */
KERNEL_INLINE void KERNEL(list_sixteens)(const Genome *genome, uint64_t position, uint32_t count,
                                         uint32_t *restrict forward, uint32_t *restrict reverse)
{
    uint32_t halves[2][MOST_SIXTEENS / 16 + 4];
    for (uint32_t i = 0; i <= count / 32 + 1; i++) {
        const uint64_t limb = genome_bases_at(genome, position + 32 * i);
        const uint64_t back = limb_reverse(limb), front = limb << 32 | limb >> 32;
        memcpy(&halves[0][2 * i], &front, sizeof front);
        memcpy(&halves[1][2 * i], &back, sizeof back);
    }
    Vec32 first_shifts = {0};
    for (uint32_t lane = 0; lane < VEC_LANES32; lane++)
        first_shifts[lane] = 2 * lane;
    Vec32 near = vec_splat(Vec32, halves[0][0]), back_near = vec_splat(Vec32, halves[1][0]);
    for (size_t at = 0; at < count; at += 16) {
        const Vec32 far = vec_splat(Vec32, halves[0][at / 16 + 1]);
        const Vec32 back_far = vec_splat(Vec32, halves[1][at / 16 + 1]);
#pragma GCC unroll 4
        for (uint32_t offset = 0; offset < 16; offset += VEC_LANES32) {
            const Vec32 shifts = first_shifts + 2 * offset; /* no lane may shift by 32 at once */
            vec_store(forward + at + offset, near << shifts | far >> 1 >> (31 - shifts));
            if (reverse)
                vec_store(reverse + at + offset,
                          back_near >> shifts | back_far << 1 << (31 - shifts));
        }
        near = far;
        back_near = back_far;
    }
}

// Prints a digest of each intrinsic's results on seeded input. x86-64 and avx2_on_neon.h must print the same.
#include <cinttypes>
#include <cstdio>
#include <cstring>
#include <map>
#include <random>
#include <string>

#include "gapindex/native/cpu.h"

static std::mt19937_64 generator;
static std::map<std::string, uint64_t> digests;

// Half of the bytes are those at which signs change and sums saturate.
AVX2 __m256i random_vector() {
    const uint8_t edges[4] = {0, 0x7F, 0x80, 0xFF};
    uint8_t bytes[32];
    for (uint8_t& byte : bytes) byte = generator() & 1 ? edges[generator() & 3] : generator();
    return _mm256_loadu_si256((const __m256i*)bytes);
}

static void record(const char* call, const void* result, size_t size) {
    uint64_t& digest = digests[call];
    for (size_t i = 0; i < size; i++) digest = (digest + ((const uint8_t*)result)[i] + 1) * 0x9E3779B97F4A7C15;
}

#define CHECK(call)                            \
    do {                                       \
        const auto result = call;              \
        record(#call, &result, sizeof result); \
    } while (0)
#define OF_TWO(name) CHECK(_mm256_##name(a, b))
#define WITH(name, number) CHECK(_mm256_##name(a, number))

AVX2 void check_all() {
    const __m256i a = random_vector(), b = random_vector(), c = random_vector();
    const __m128i half = _mm256_castsi256_si128(a);
    const uint64_t word = _mm_cvtsi128_si64(half);
    const unsigned count = generator() % 32;
    OF_TWO(add_epi8); OF_TWO(add_epi16); OF_TWO(add_epi32); OF_TWO(add_epi64); OF_TWO(sub_epi8); OF_TWO(sub_epi16);
    OF_TWO(sub_epi32); OF_TWO(subs_epu8); OF_TWO(min_epu8); OF_TWO(max_epu8); OF_TWO(cmpeq_epi8); OF_TWO(cmpeq_epi16);
    OF_TWO(cmpeq_epi32); OF_TWO(cmpgt_epi8); OF_TWO(cmpgt_epi16); OF_TWO(cmpgt_epi32); OF_TWO(mullo_epi16);
    OF_TWO(mullo_epi32); OF_TWO(mul_epu32); OF_TWO(mulhi_epu16); OF_TWO(madd_epi16); OF_TWO(maddubs_epi16);
    OF_TWO(sad_epu8); OF_TWO(shuffle_epi8); OF_TWO(unpacklo_epi8); OF_TWO(unpackhi_epi8); OF_TWO(unpacklo_epi16);
    OF_TWO(unpackhi_epi16); OF_TWO(unpackhi_epi64); OF_TWO(packs_epi16); OF_TWO(packs_epi32); OF_TWO(packus_epi16);
    OF_TWO(and_si256); OF_TWO(or_si256); OF_TWO(permutevar8x32_epi32);
    WITH(slli_epi16, 3); WITH(slli_epi32, 31); WITH(slli_epi64, 8); WITH(srli_epi16, 7); WITH(srli_epi32, 1);
    WITH(srli_epi64, 32); WITH(slli_si256, 2); WITH(shuffle_epi32, 0x9C); WITH(permute4x64_epi64, 0xD8);
    WITH(extract_epi8, 15); WITH(extract_epi8, 31); WITH(extracti128_si256, 1);
    CHECK(_mm256_srlv_epi32(a, b & _mm256_set1_epi32(31))); CHECK(_mm_srli_si128(half, 8));
    CHECK(_mm256_sll_epi64(a, _mm_cvtsi32_si128(count))); CHECK(_mm256_srl_epi32(a, _mm_cvtsi32_si128(count)));
    CHECK(_mm256_blendv_epi8(a, b, c)); CHECK(_mm256_blend_epi32(a, b, 0x6A));
    CHECK(_mm256_permute2x128_si256(a, b, 0x31)); CHECK(_mm256_permute2x128_si256(a, b, 0x28));
    CHECK(_mm256_movemask_epi8(a)); CHECK(_mm256_movemask_ps(_mm256_castsi256_ps(a)));
    CHECK(_mm256_cvtepu8_epi32(half)); CHECK(_mm256_cvtepu16_epi32(half)); CHECK(_mm_cvtepu8_epi16(half));
    CHECK(_mm_cvtsi128_si32(half)); CHECK(_mm_loadl_epi64(&half)); CHECK(_mm256_set1_epi8(word));
    CHECK(_mm256_set1_epi16(word)); CHECK(_mm256_set1_epi64x(word)); CHECK(_mm256_broadcastsi128_si256(half));
    CHECK(_mm256_set_m128i(half, _mm_setzero_si128())); CHECK(_mm256_setr_epi64x(word, 1, count, -1));
    CHECK(_mm256_setr_epi32(word, 1, 2, 3, count, 5, 6, -1)); CHECK(_mm_popcnt_u32(word)); CHECK(_mm_popcnt_u64(word));
    CHECK(_tzcnt_u64(word << count << count << count)); CHECK(_blsr_u64(word)); CHECK(_bzhi_u32(word, 9 * count));
    CHECK(_bzhi_u64(word, 9 * count));
}

int main() {
    for (int round = 0; round < 2000; round++) check_all();
    for (const auto& [call, digest] : digests) std::printf("%016" PRIx64 " %s\n", digest, call.c_str());
}

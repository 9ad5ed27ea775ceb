// Marks a function whose loops the compiler vectorises, so that it is also built for AVX2 and chosen at load.
// Lanes do not meet and nothing is fused, so all builds give the same bits. The second macro adds AVX-512,
// and the third is for byte shuffles, which x86-64's baseline lacks.
#pragma once

// A sanitizer is not ready yet when the choice is made.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__) && \
    !defined(__SANITIZE_THREAD__)
#define DIORAMA_WIDE_VECTORS __attribute__((target_clones("avx2", "default"), flatten))
#define DIORAMA_WIDEST_VECTORS __attribute__((target_clones("avx512f", "avx2", "default"), flatten))
#define DIORAMA_BYTE_SHUFFLES __attribute__((target_clones("ssse3", "default")))
#else
#define DIORAMA_WIDE_VECTORS
#define DIORAMA_WIDEST_VECTORS
#define DIORAMA_BYTE_SHUFFLES
#endif

diorama_kernel_layer(USES backends/simd)

xp_layer(effects LAYERS matrix)

# Kernels are built from small functions that must be inlined, and most do so little in one turn of
# their loop that the turn itself would show.
file(GLOB simd_kernels kernels/kernels_avx*.c)
set_property(SOURCE ${simd_kernels} APPEND PROPERTY COMPILE_OPTIONS -O3 -funroll-loops)

xp_layer(engine LAYERS effects audio PACKAGES jansson>=2.14 libosmo-fl2k)

# As for the effects' kernels: small functions must be inlined, and a loop's turn would show.
file(GLOB simd_loops composite/loops_avx*.c)
set_property(SOURCE ${simd_loops} APPEND PROPERTY COMPILE_OPTIONS -O3)

xp_layer(engine LAYERS effects audio PACKAGES jansson>=2.14 libosmo-fl2k)

# The encoder's loops are built from small functions and short loops that must be flattened.
file(GLOB simd_loops composite/loops_avx*.c)
set_property(SOURCE ${simd_loops} APPEND PROPERTY COMPILE_OPTIONS -O3)

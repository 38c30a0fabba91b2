# What is left out under which sanitizer, and why. Everything else runs; see docs/testing.md.
#
#   xp_leave_out(UNDER address|thread... BECAUSE reason TESTS test...)
#
# A test is a file, as in e2e/test_demo.py, or a function in one, as in e2e/test_demo.py::test_x.

xp_leave_out(UNDER address thread
    BECAUSE "it checks the released files and their dependencies, which a sanitizer changes"
    TESTS e2e/test_package.py)

xp_leave_out(UNDER address thread
    BECAUSE "it reads the manual, or links a mixer of its own"
    TESTS e2e/test_manual.py e2e/test_extending.py)

xp_leave_out(UNDER thread
    BECAUSE "it computes for a long time on a single thread"
    TESTS audio/drift/test_drift.c audio/drift/test_steering.c effects/test_kernels.c
        effects/test_kernels_emulated.c effects/test_patterns.c effects/thumbnail/test_scaler.c
        engine/composite/test_encoder.c matrix/signal/test_timecode.c matrix/test_synchroniser.c)

xp_leave_out(UNDER address thread
    BECAUSE "a sanitizer reserves far more address space than its cap allows"
    TESTS e2e/test_limits.py)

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

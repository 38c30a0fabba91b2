/* Linked into every program of a sanitized build, so that these settings hold wherever it runs:
 * under ctest, by hand, or in the guest. Only other people's libraries may be suppressed. */

/* NOLINTBEGIN(bugprone-reserved-identifier) */
const char *__asan_default_options(void)
{
    return "detect_stack_use_after_return=1 handle_abort=1 handle_sigill=1";
}

const char *__ubsan_default_options(void)
{
    return "print_stacktrace=1";
}

const char *__lsan_default_options(void)
{
    return "print_suppressions=0";
}

const char *__lsan_default_suppressions(void)
{
    /* Fontconfig holds its configuration by offsets, which the search for pointers cannot follow.
     */
    return "leak:libfontconfig.so\n";
}

const char *__tsan_default_options(void)
{
    return "handle_abort=1 atexit_sleep_ms=0 second_deadlock_stack=1";
}
/* NOLINTEND(bugprone-reserved-identifier) */

#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "matrix/signal/log.h"
#include "matrix/signal/words.h"
#include "surfaces/cli/subcommands.h"

static bool asks_for_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static int dispatch(int argc, char **argv, bool help)
{
    xp_suggestion nearest = {.typed = argv[0]};
    for (const xp_subcommand *each = xp_subcommands; each->name; each++) {
        xp_suggestion_offer(&nearest, each->name);
        if (strcmp(each->name, argv[0]) != 0)
            continue;
        if (!help)
            return each->main(argc, argv);
        xp_subcommand_help(each->name);
        return XP_EXIT_GOOD;
    }
    if (strpbrk(argv[0], "./"))
        xp_log("'%s' is not a command; did you mean 'crosspoint run %s'?", argv[0], argv[0]);
    else
        xp_log("unknown command '%s'; did you mean '%s'? See crosspoint --help", argv[0],
               nearest.best);
    return XP_EXIT_USAGE;
}

int main(int argc, char **argv)
{
    /* A peer that hangs up, or a file at its size limit, is an error for one writer to handle. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);

    if (argc < 2) {
        xp_program_help();
        return XP_EXIT_USAGE;
    }
    if (strcmp(argv[1], "--version") == 0) {
        xp_program_version();
        return XP_EXIT_GOOD;
    }
    if (!asks_for_help(argv[1]) && strcmp(argv[1], "help") != 0)
        return dispatch(argc - 1, argv + 1, argc > 2 && asks_for_help(argv[2]));
    if (argc > 2)
        return dispatch(argc - 2, argv + 2, true);
    xp_program_help();
    return XP_EXIT_GOOD;
}
